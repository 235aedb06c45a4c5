/* The system's headers, and what their macros become. */
#define _GNU_SOURCE
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <link.h>
#include <math.h>
#include <pthread.h>
#include <regex.h>
#include <signal.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <stdnoreturn.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <threads.h>
#include "check.h"

#define KIND(e) _Generic(e, char *: "char *", const char *: "const char *", unsigned: "unsigned", int: "int", \
    long: "long", unsigned long: "unsigned long", float: "float", int (*)(void): "function", default: "other")

#pragma pack(push, 2)
struct two { char a; long b; };
#pragma pack(pop)
#pragma GCC diagnostic ignored "-Wall"
struct natural { char a; alignas(32) char b; };
#undef __attribute__
struct __attribute__((packed)) tight { char a; int b; } __attribute__((aligned(2), unused));
__attribute__((format(printf, 1, 2), noinline)) static void say(const char *format, ...);

static thread_local int counter = 5;
thread_local long zeroed[3];

static void *count(void *argument) { counter += 10; zeroed[1]++; return (char *)argument + counter; }
static int descending(const void *a, const void *b) { return *(const int *)b - *(const int *)a; }

static void say(const char *format, ...) {
    va_list arguments, copy;
    va_start(arguments, format);
    va_copy(copy, arguments);
    vprintf(format, arguments);
    INTEGER(va_arg(copy, int));
    REAL(va_arg(copy, long double));
    va_end(copy);
    va_end(arguments);
}

int main(void) {
    assert(isalpha('a') && toupper('a') == 'A');
    static_assert(INT64_MAX == LLONG_MAX, "");
    errno = 0;
    INTEGER(strtol("99999999999999999999", NULL, 10)); INTEGER(errno == ERANGE);
    REAL(LDBL_MAX); REAL(LDBL_MIN); REAL(DBL_EPSILON); REAL(FLT_TRUE_MIN); REAL(HUGE_VAL); REAL(M_PIl);
    double nan = NAN, one = 1;
    INTEGER(!!isnan(nan)); INTEGER(isless(one, 2.0f)); INTEGER(isgreater(nan, one)); INTEGER(fpclassify(one / 0));
    INTEGER((nan < one) + 2 * (nan >= one) + 4 * (nan != nan) + 8 * !nan + 16 * (nan == nan) + 32 * !(nan <= one));
    REAL(powl(2, 0.5L)); REAL(sinf(one)); INTEGER(div(7, 2).rem); INTEGER(lldiv(-7, 2).quot);
    say("%d %Lg %g %s\n", 1, 2.5L, 3.5f, "four");

    const char *text = "";
    TEXT(KIND("a")); TEXT(KIND(text)); TEXT(KIND(one ? text : "")); TEXT(KIND('a')); TEXT(KIND(main));
    TEXT(KIND(0x80000000)); TEXT(KIND(2147483648)); TEXT(KIND(1u + 1L)); TEXT(KIND(1.f * 2)); TEXT(KIND((char)1));
    INTEGER(sizeof(struct two)); INTEGER(sizeof(struct natural)); INTEGER(sizeof(struct tight));
    INTEGER(alignof(max_align_t)); INTEGER(sizeof(struct stat)); INTEGER(offsetof(La_x86_64_regs, lr_rsp));
    alignas(256) char aligned[3];
    INTEGER((uintptr_t)aligned % 256);

    pthread_t thread;
    void *result;
    pthread_create(&thread, NULL, count, aligned);
    pthread_join(thread, &result);
    INTEGER((char *)result - aligned); INTEGER(counter + zeroed[1]);
    int numbers[] = {2, 9, 4};
    qsort(numbers, 3, sizeof *numbers, descending);
    BYTES(numbers);
    fprintf(stdout, "%" PRIu64 "\n", UINT64_C(1) << 63);
}
