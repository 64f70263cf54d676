/* The solver quabs behind QIPASIR 1.0, the solver-neutral interface for incremental QBF solving.
 *
 * Literals are DIMACS integers. Different solvers may be used on different threads at once.
 *
 * Misuse is never undefined. The call does nothing and returns 0, a line goes to standard error,
 * and quabs_error gives the message. That covers null, released and invented handles. If the call
 * was meant to change the formula, qipasir_solve and the functions that write files fail from then
 * on, so that nothing is given for a formula that the caller did not mean. After a refused
 * assumption, only the next qipasir_solve fails.
 */
#ifndef QIPASIR_H
#define QIPASIR_H

#ifdef __cplusplus
extern "C" {
#endif

/* The solver's name and version. */
const char *qipasir_signature(void);

/* A solver without variables and clauses. */
void *qipasir_init(void);

/* Frees the solver. A null handle is ignored. */
void qipasir_release(void *solver);

/* Declares a variable before its first use. Even levels are existential, and 0 is outermost.
 * An undeclared variable is on level 0. If others are declared, qipasir_solve warns of it once on
 * standard error. */
void qipasir_new_variable(void *solver, int variable, int level);

/* Adds a literal to the current clause, or ends that clause with 0. */
void qipasir_add(void *solver, int literal_or_zero);

/* Assumes a literal of the outermost block, for the next call of qipasir_solve only. */
void qipasir_assume(void *solver, int literal);

/* 10 if the formula is true, 20 if it is false, and 0 if the call was stopped or refused. */
int qipasir_solve(void *solver);

/* After the player of the outermost block has won, for a literal of that block: the literal if it
 * is true in the winning move, and else its negation. 0 for a variable that was never used.
 * This and the next function need an answer that no other change has followed. */
int qipasir_val(void *solver, int literal);

/* After that player has lost: 1 if this assumption is among those that suffice for the loss. */
int qipasir_failed(void *solver, int literal);

/* The callback is polled on the thread that calls qipasir_solve, and a result other than 0 stops
 * the call. It must not throw or jump out. A null callback removes it. */
void qipasir_set_terminate(void *solver, void *state, int (*terminate)(void *state));

/* The functions below are not part of QIPASIR. Those that return an int give 1 for success. */

/* Opens a frame, and removes the latest one with its clauses. Variables stay. */
int quabs_push(void *solver);
int quabs_pop(void *solver);

/* Limits each later call to so many seconds. A negative number removes the limit. */
int quabs_set_timeout(void *solver, double seconds);

/* 1 if the latest call returned 0 because its time ran out. */
int quabs_timed_out(void *solver);

/* Writes the certificate of the latest answer: binary AIGER for .aig, and else text. */
int quabs_write_certificate(void *solver, const char *path);

/* Writes the formula as it stands: QDIMACS for .qdimacs or .cnf, and else QCIR. */
int quabs_write_formula(void *solver, const char *path);

/* The message of the latest failed call on this thread since the last query, or null. It is valid
 * until the next query on this thread. */
const char *quabs_error(void);

#ifdef __cplusplus
}
#endif

#endif
