// Uses our solver beside that of own_solver.cpp.
#include <cstring>

#include "expect.h"

extern "C" const char *ccadical_signature(), *ipasir_signature();
extern "C" int ZSTD_versionNumber();
namespace CaDiCaL {
struct Solver {
    static const char *version();
};
} // namespace CaDiCaL

int main() {
    // 8 pigeons in 7 holes take enough conflicts to need CaDiCaL.
    void *solver = example();
    const int first = 10, holes = 7, seats = (holes + 1) * holes;
    for (int seat = 0; seat < seats; seat++) {
        qipasir_add(solver, first + seat);
        if (seat % holes == holes - 1) qipasir_add(solver, 0);
    }
    for (int seat = 0; seat < seats; seat++)
        for (int other = seat % holes; other < seat; other += holes) {
            qipasir_add(solver, -first - seat);
            qipasir_add(solver, -first - other);
            qipasir_add(solver, 0);
        }
    EXPECT(qipasir_solve(solver) == 20 && quabs_write_formula(solver, "f.qcir.zst"));
    qipasir_release(solver);

    EXPECT(!std::strcmp(ccadical_signature(), "own") && !std::strcmp(ipasir_signature(), "own"));
    EXPECT(!std::strcmp(CaDiCaL::Solver::version(), "own") && ZSTD_versionNumber() == -1);
}
