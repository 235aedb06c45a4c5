/* Designators, braces that are left out, strings, compound literals and constant addresses. */
#include <stddef.h>
#include <uchar.h>
#include <wchar.h>
#include "check.h"

struct point { short x, y; };
struct shape { char name[4]; struct point corners[2]; union { int id; char tag[4]; }; };
struct flags { unsigned a : 3, : 2, b : 11; int c : 16; };
struct flexible { int count; short items[]; };

#define SAMPLES(class) \
    class struct shape elided[] = {"ab", 1, 2, 3, 4, 5, "abcd", {{6}, 7}}; BYTES(elided); \
    class struct shape named = {.corners[1].y = 1, 2, .name[1] = 'x', 'y', .tag[2] = 3}; BYTES(named.name); \
    BYTES(named.corners); \
    class int sparse[] = {[5] = 1, 2, [1] = 3, [5] = 4}; BYTES(sparse); \
    class struct point again[2] = {{1, 2}, {3, 4}, [0] = {5}, [1].y = 6}; BYTES(again); \
    class struct flags flags = {9, 1027, -2}; INTEGER(flags.a); INTEGER(flags.b); INTEGER(flags.c); \
    class char braced[] = {"a\0b"}, rows[][3] = {"abc", "d", {'e'}}; BYTES(braced); BYTES(rows); \
    class wchar_t wide[] = L"ä€" "😀\xffffffff"; BYTES(wide); \
    class char16_t narrow[6] = u"ä😀"; BYTES(narrow); \
    class char32_t full[] = "a" U"\U0001F600"; BYTES(full); \
    class unsigned char utf8[] = u8"\u20ac\377\x7f\e\1234"; BYTES(utf8); \
    class int scalar = {3}; class _Bool truth = 0.5, large = 256; INTEGER(scalar + truth + large); \
    class float reals[] = {1, 1e-45, -0.0, 0x1.8p1f, 16777217}; BYTES(reals); \
    class long double third = 1.0L / 3; REAL(third); \
    class union { char c; double d; } chosen = {.d = 2}; BYTES(chosen);

int numbers[4] = {1, 2, 3, 4};
struct shape global;
int *addresses[] = {numbers + 1, &numbers[3] - 1, &2[numbers], (int *)((char *)numbers + 4), 1 ? &global.id : 0};
char *in_string = "hello" + 2, *in_member = &global.name[1];
long distance = &numbers[3] - numbers, as_number = (long)&numbers + 4;
int *literal = (int[]){7, 8};
struct point *record = &(struct point){.y = 9};
void *itself = &itself;
int (*print)(const char *, ...) = printf;
size_t offsets[] = {offsetof(struct shape, corners[1].y), offsetof(struct shape, tag), (size_t)&((struct shape *)0)->id,
                    offsetof(struct flexible, items[3])};
struct flexible filled = {2, {5, 6}};
static char large[1 << 20] = {[(1 << 20) - 1] = 1};

int main(void) {
    { SAMPLES(static) }
    for (int round = 0; round < 2; round++) { SAMPLES(auto) sparse[0] = elided[1].id = 99; }
    for (int index = 0; index < 5; index++) INTEGER(*addresses[index]);
    TEXT(in_string); INTEGER(in_member - global.name); INTEGER(distance); INTEGER(as_number - (long)numbers);
    INTEGER(literal[1] + record->y + (itself == &itself) + filled.items[1] + large[sizeof large - 1]);
    INTEGER(print == printf);
    BYTES(offsets);

    struct point first = {1, 2}, copies[] = {first, {3}, first, 4};
    BYTES(copies);
    void *own[] = {own, &own[2], (int[]){1, 2, 3}};
    INTEGER(own[0] == own && own[1] == own + 2 && ((int *)own[2])[2] == 3 && sizeof own == 24);
    first = (struct point){first.y, first.x};
    BYTES(first);
    int *kept = (int[2]){first.x}, *other = (int[2]){5, 6};
    INTEGER(kept[0] + kept[1] + other[1] + ++(int){1} + sizeof(char[]){"abc"});
    INTEGER('ab'); INTEGER('\377'); INTEGER(L'€'); INTEGER(u'\xffff'); INTEGER(sizeof u'a'); INTEGER(0b101 + 017);
}
