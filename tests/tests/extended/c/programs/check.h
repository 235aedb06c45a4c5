#include <stdio.h>

/* Prints an expression with its line, so that a difference can be found. */
#define INTEGER(e) printf("%d: %lld\n", __LINE__, (long long)(e))
#define REAL(e) printf("%d: %La\n", __LINE__, (long double)(e))
#define TEXT(e) printf("%d: %s\n", __LINE__, e)
#define BYTES(object) print_bytes(__LINE__, &(object), sizeof(object))

static inline void print_bytes(int line, const void *start, size_t size) {
    printf("%d:", line);
    for (size_t index = 0; index < size; index++) printf(" %02x", ((const unsigned char *)start)[index]);
    putchar('\n');
}
