// A user's own solver, under the names that our dependencies have. Ours must never call it.
#include <cstdlib>
#include <vector>

extern "C" {
const char *ccadical_signature() { return "own"; }
const char *ipasir_signature() { return "own"; }
void *ccadical_init() { std::abort(); }
void *ipasir_init() { std::abort(); }
int ccadical_solve(void *) { std::abort(); }
int ZSTD_versionNumber() { return -1; }
}

namespace CaDiCaL {
struct Solver {
    Solver();
    int solve();
    static const char *version();
};
Solver::Solver() { std::abort(); }
int Solver::solve() { std::abort(); }
const char *Solver::version() { return "own"; }
} // namespace CaDiCaL

// CaDiCaL has these functions too, each in a section group of which a linker keeps only one.
template class std::vector<int>;
