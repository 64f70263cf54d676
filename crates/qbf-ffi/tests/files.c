/* Writes two true formulas as QDIMACS, with their certificates. Only the first has an undeclared
 * variable in a prefix, and its innermost block is universal, which QDIMACS does not allow. */
#include "expect.h"

static void solve_and_write(void *solver, const char *formula, const char *certificate) {
    int clauses[] = {1, 2, 0, 1, -2, 3, 0};
    for (int i = 0; i < 7; i++) qipasir_add(solver, clauses[i]);
    EXPECT(qipasir_solve(solver) == 10 && qipasir_solve(solver) == 10 && !quabs_error());
    EXPECT(quabs_write_formula(solver, formula) && quabs_write_certificate(solver, certificate));
    qipasir_release(solver);
}

int main(void) {
    void *solver = qipasir_init();
    qipasir_new_variable(solver, 1, 0);
    qipasir_new_variable(solver, 2, 1);
    solve_and_write(solver, "prefix.qdimacs", "prefix.aag");
    solve_and_write(qipasir_init(), "plain.cnf.gz", "plain.aag");

    solver = example();
    EXPECT(quabs_write_formula(solver, "unsolved.qdimacs"));
    qipasir_release(solver);
    return 0;
}
