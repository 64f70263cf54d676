#include <stdio.h>
#include <stdlib.h>

#include <qipasir.h>

#define EXPECT(condition) \
    ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))

/* exists 1, 4 forall 2 exists 3: (1 or 2) and (2 iff 3). It is true if and only if 1 is. */
static void *example(void) {
    void *solver = qipasir_init();
    int clauses[] = {1, 2, 0, -2, 3, 0, 2, -3, 0};
    qipasir_new_variable(solver, 1, 0);
    qipasir_new_variable(solver, 2, 1);
    qipasir_new_variable(solver, 3, 2);
    qipasir_new_variable(solver, 4, 0);
    for (int i = 0; i < 9; i++) qipasir_add(solver, clauses[i]);
    return solver;
}
