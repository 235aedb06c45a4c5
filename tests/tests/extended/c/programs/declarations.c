/* Type names, declarators, tags, linkage and the old style of definition. */
#include "check.h"

typedef int T, *P, A[3], F(int);
typedef int T;
typedef struct s s;
struct s { s *s; T T; struct { T a; union { char b; long c; }; }; };

static int hides_in_parameter(int T) { return T * 2; }
int takes_a_function(int(T));
int takes_a_function(int (*f)(T)) { return f(4); }
void nested_names(void (*callback)(s *s, int T)) { s local; T x = sizeof local; INTEGER(x); (void)callback; }
int hides_in_prototype(int T, char sizes[sizeof(T)]);
T after_the_prototype = 5;
void decays(const A numbers, F f);
void decays(const int *numbers, int (*f)(int)) { INTEGER(f(numbers[1])); }
int bounds(int n, int a[static 2], int b[const n], int c[*]);
int bounds(int n, int a[static 2], int b[const n], int c[]) { return a[1] + b[n - 1] + *c; }
F declared_by_type;
int declared_by_type(int x) { return -x; }
int (*(*choose(int which))[2])(int) {
    static int (*table[2][2])(int) = {hides_in_parameter, declared_by_type, &declared_by_type};
    return &table[which];
}

double old_style(c, f, p, a) char *p; float f; char c; int a[]; { return c + f + *p + a[1]; }
int (*old_rows(a))[2] T a; { return (void *)(long)a; }
int old_without_declarations() { return 1; }
int unprototyped();
int unprototyped(int x, double y) { return x + y; }

int tentative, tentative;
int tentative = 7;
int one_element[];
extern int later[];
static struct completed_later *pointer_to_it;
struct defined_at_the_end at_the_end;
static int internal;
extern int internal;
inline int with_external_definition(void) { return 1; }
extern int with_external_definition(void);
int defined_nowhere(void);
static inline int never_used(void) { return defined_nowhere(); }
static inline int used_late(void);
_Static_assert(sizeof(A) == 12, "three" " ints");
enum negative { LOW = -2, NEXT, HIGH = NEXT + 10, };
enum wide { WIDE = 1u << 31 };
int größe = 3;;

void two_loops(void) { for (;;) break; for (;;) break; }
typedef int after_two_loops;
void uses_it(void) { int a; after_two_loops b; }

static void scopes(void) {
    { T T = 3; INTEGER(T); } T a = 1;
    { enum { T = 9 }; INTEGER(T * 2); } T b = 2;
    for (int T = 0; T < 2; T++) INTEGER(T); T c = 3;
    for (int T = 0; T < 1; T++) for (int P = 0; P < 1; P++) { INTEGER(T + P); } P d = &c;
    for (int T = 0; T < 1; T++) if (T) ; else INTEGER(T);
    { unsigned T = 4; INTEGER(T); }
    { T (T) = 6; INTEGER(T); }
    { const T T = sizeof(T); typedef char P[sizeof T]; INTEGER(sizeof(P) + T); }
    { struct s; struct t { struct s *inner; } t; struct s { char c; } small = {8}; t.inner = &small; INTEGER(t.inner->c); }
    { int internal = 1; { extern int tentative; INTEGER(tentative + internal); } }
    goto T;
T:  INTEGER(a + b + *d);
}

int main(void) {
    scopes();
    s value = {&value, 1, {2, {3}}};
    INTEGER(value.s->s->T + value.a + value.b);
    INTEGER(takes_a_function(hides_in_parameter) + after_the_prototype);
    nested_names(0);
    decays(later, declared_by_type);
    INTEGER(bounds(2, later, later, later));
    INTEGER((*choose(0))[1](3) + (**choose(1))(4));
    REAL(old_style(300, 1.5f, "a", later));
    INTEGER(unprototyped(1, 2.5f));
    INTEGER(one_element[0] + internal + with_external_definition() + used_late() + größe + !pointer_to_it);
    INTEGER(HIGH); INTEGER((enum negative)-1 < 0); INTEGER((enum wide)-1 < 0); INTEGER(WIDE > 0);
    INTEGER(sizeof(int (*[3])(void))); INTEGER(sizeof(char (*)[5])); INTEGER(sizeof(long unsigned int const long));
    if (0) defined_nowhere();
    INTEGER(0 && defined_nowhere());
    int digraphs<:2:> = <%1, 2%>;
    INTEGER(digraphs<:1:>);
    TEXT(__func__);
}

int later[] = {10, 20, 30};
struct defined_at_the_end { long a; };
static inline int used_late(void) { return sizeof later; }
