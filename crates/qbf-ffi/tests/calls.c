/* Frames, stopping and misuse. */
#include <limits.h>
#include <string.h>

#include "expect.h"

static int reported(const char *cause) {
    const char *message = quabs_error();
    return message && strstr(message, cause);
}

static void frames(void) {
    void *solver = example();
    qipasir_assume(solver, 4);
    qipasir_assume(solver, -1);
    EXPECT(qipasir_solve(solver) == 20 && qipasir_failed(solver, -1) && !qipasir_failed(solver, 4));
    EXPECT(quabs_push(solver));
    qipasir_add(solver, 3);
    qipasir_add(solver, 0);
    EXPECT(qipasir_solve(solver) == 20 && quabs_pop(solver) && qipasir_solve(solver) == 10);
    EXPECT(qipasir_val(solver, 1) == 1 && qipasir_val(solver, -1) == 1 && !qipasir_val(solver, 99));
    qipasir_release(solver);

    /* If level 0 is empty, the move is that of level 1. */
    solver = qipasir_init();
    qipasir_new_variable(solver, 1, 1);
    qipasir_add(solver, 1);
    qipasir_add(solver, 0);
    EXPECT(qipasir_solve(solver) == 20 && qipasir_val(solver, 1) == -1 && !quabs_error());
    qipasir_release(solver);
}

static int third_time(void *calls) { return ++*(int *)calls == 3; }

static void stopping(void) {
    /* 21 pigeons do not fit into 20 holes, and no SAT solver finds that out. */
    void *solver = qipasir_init();
    int calls = 0;
    quabs_push(solver);
    for (int seat = 0; seat < 21 * 20; seat++) {
        qipasir_add(solver, seat + 1);
        if (seat % 20 == 19) qipasir_add(solver, 0);
    }
    for (int seat = 0; seat < 21 * 20; seat++)
        for (int other = seat % 20; other < seat; other += 20) {
            qipasir_add(solver, -seat - 1);
            qipasir_add(solver, -other - 1);
            qipasir_add(solver, 0);
        }
    qipasir_set_terminate(solver, &calls, third_time);
    EXPECT(qipasir_solve(solver) == 0 && calls == 3 && !quabs_timed_out(solver));
    qipasir_set_terminate(solver, NULL, NULL);
    quabs_set_timeout(solver, 0.01);
    EXPECT(qipasir_solve(solver) == 0 && quabs_timed_out(solver));
    quabs_set_timeout(solver, -1);
    EXPECT(quabs_pop(solver) && qipasir_solve(solver) == 10 && !quabs_error());
    qipasir_release(solver);
}

static int enter_again(void *solver) {
    EXPECT(qipasir_solve(solver) == 0 && reported("busy"));
    qipasir_release(solver);
    return 1;
}

static int add_meanwhile(void *solver) {
    qipasir_add(solver, 0);
    return 1;
}

static int assume_meanwhile(void *solver) {
    qipasir_assume(solver, -1);
    return 1;
}

/* Either input would have made the formula false, so the answer 10 would be wrong. */
static void input_to_a_busy_solver(void) {
    void *solver = example();
    qipasir_set_terminate(solver, solver, assume_meanwhile);
    EXPECT(qipasir_solve(solver) == 0 && reported("busy"));
    qipasir_set_terminate(solver, NULL, NULL);
    EXPECT(qipasir_solve(solver) == 0 && reported("refused") && qipasir_solve(solver) == 10);
    qipasir_release(solver);

    solver = example();
    qipasir_set_terminate(solver, solver, add_meanwhile);
    EXPECT(qipasir_solve(solver) == 0 && reported("busy"));
    qipasir_set_terminate(solver, NULL, NULL);
    EXPECT(qipasir_solve(solver) == 0 && qipasir_solve(solver) == 0 && reported("refused"));
    qipasir_release(solver);
}

static void misuse(void) {
    void *solver = example();
    EXPECT(!qipasir_val(solver, 1) && reported("no answer"));
    EXPECT(!quabs_write_certificate(solver, "early.aag") && reported("no answer"));
    qipasir_assume(solver, 0);
    EXPECT(reported("0 is not a literal") && qipasir_solve(solver) == 0);
    qipasir_assume(solver, 2);
    EXPECT(qipasir_solve(solver) == 0 && reported("not in the outermost block"));
    EXPECT(qipasir_solve(solver) == 10);
    EXPECT(!qipasir_failed(solver, 1) && reported("has won"));
    EXPECT(!qipasir_val(solver, 3) && reported("not in the outermost block"));
    EXPECT(!qipasir_val(solver, INT_MIN) && reported("not a literal"));
    EXPECT(!quabs_write_certificate(solver, NULL) && reported("null"));
    EXPECT(!quabs_write_certificate(solver, "no/such.aag") && reported("cannot write"));
    EXPECT(!quabs_write_formula(solver, "f.blif") && reported("name it .qcir"));
    qipasir_add(solver, 1);
    EXPECT(qipasir_solve(solver) == 0 && reported("closing 0"));
    qipasir_add(solver, 0);
    qipasir_new_variable(solver, 2, 0);
    EXPECT(reported("already on level 1") && qipasir_solve(solver) == 0 && reported("refused"));
    EXPECT(!quabs_write_formula(solver, "f.qcir") && reported("refused"));
    qipasir_release(solver);

    EXPECT(qipasir_solve(solver) == 0 && reported("released"));
    EXPECT(qipasir_solve(NULL) == 0 && reported("null"));
    EXPECT(qipasir_solve(&solver) == 0 && reported("not from qipasir_init"));
    qipasir_release(solver);
    EXPECT(reported("released"));

    solver = example();
    qipasir_set_terminate(solver, solver, enter_again);
    EXPECT(qipasir_solve(solver) == 0 && !quabs_error());
}

int main(void) {
    EXPECT(strncmp(qipasir_signature(), "quabs ", 6) == 0);
    frames();
    stopping();
    input_to_a_busy_solver();
    misuse();
    return 0;
}
