/* Solves and releases as many solvers as the argument says. */
#include "expect.h"

static int never(void *state) { return state != NULL; }

int main(int count, char **words) {
    EXPECT(count == 2);
    for (int i = 0; i < atoi(words[1]); i++) {
        void *solver = example();
        if (i % 10 == 0) qipasir_set_terminate(solver, NULL, never);
        if (i % 2) qipasir_assume(solver, -1);
        EXPECT(qipasir_solve(solver) == (i % 2 ? 20 : 10));
        EXPECT(i % 2 ? qipasir_failed(solver, -1) : qipasir_val(solver, 1) == 1);
        qipasir_release(solver);
    }
    return 0;
}
