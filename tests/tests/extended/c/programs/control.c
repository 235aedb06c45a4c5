/* Jumps, switches, calls that do not return, and the order in which operands are read. */
#include <alloca.h>
#include <setjmp.h>
#include <string.h>
#include "check.h"

static int classify(long number) {
    switch (number) {
        int passed_over;
    case -5000000000: return 1;
    default: passed_over = 2; if (number > 100) case 3: return 7; return passed_over;
    case 5000000000: number++;
    case 'a' ... 'f': switch ((unsigned char)number) { case 1: break; case 'b': return 5; }
        break;
    case 0:;
    }
    return 0;
}

static void unrolled(char *to, const char *from, int count) {
    int rounds = (count + 2) / 3;
    switch (count % 3) {
    case 0: do { *to++ = *from++;
    case 2:      *to++ = *from++;
    case 1:      *to++ = *from++; } while (--rounds > 0);
    }
}

static jmp_buf back;
static _Noreturn void fall(int depth) { if (depth) fall(depth - 1); longjmp(back, 4); }
static int total;
static int bump(void) { total += 10; return 1; }
static long double twice(long double x) { return x + x; }
static int sum(const char *a, int b, const char *c) { return *a + b + *c; }
struct row { int cells[3]; };
static struct row row(int first) { return (struct row){{first, first + 1, first + 2}}; }

int main(void) {
    long samples[] = {-5000000000, 5000000000, 3, 200, 4, 0, 'a', 'b', 'g'};
    for (unsigned index = 0; index < sizeof samples / sizeof *samples; index++) INTEGER(classify(samples[index]));
    switch (-1u) { case -1: TEXT("converted"); }
    char copy[8] = "";
    unrolled(copy, "abcdefg", 5);
    TEXT(copy);

    volatile int rounds = 0;
    if (setjmp(back) != 4 || rounds < 3) rounds++, fall(5);
    INTEGER(rounds);
    goto inside;
    if (0) { inside: TEXT("inside"); }
    for (int a = 0; a < 4; a++) {
        int b = ({ if (a == 1) continue; if (a == 3) goto out; int c = 0; again: if (++c < 3) goto again; a + c; });
        INTEGER(b);
    }
out:
    do { if (total++) break; continue; } while (1);
    total += bump();
    INTEGER(total);

    long double reals[2] = {1, 2}, *real = reals;
    for (int round = 0; round < 20; round++) twice(1), (void)reals[0], reals[0]++, round ? twice(2) : 0;
    *real++ += twice(twice(1) + twice(2));
    REAL(reals[0]); REAL(real[0]--); REAL(*real);
    struct { unsigned small : 2; _Bool truth; int sign : 3; } bits = {3, 1, 3}, *pointer = &bits;
    INTEGER(pointer++->small++); INTEGER(bits.small); INTEGER(bits.truth++); INTEGER(bits.truth);
    INTEGER(bits.sign += 2); INTEGER(bits.small - 1 < 0); INTEGER(bits.small = 7);

    char *kept = strcpy(alloca(100), "k");
    INTEGER(1 + sum(strcpy(alloca(3), "a"), bump(), strcpy(alloca(40), "c")) + *kept);
    INTEGER(row(1).cells[2] + (total ? row(5) : row(7)).cells[1] + sizeof row(1).cells);
    INTEGER(__builtin_clz(1) + __builtin_ctzll(8) + __builtin_popcount(-1) + __builtin_bswap16(1) + __builtin_expect(2, 0));
}
