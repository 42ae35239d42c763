#include "arrays.hpp"

void bind_blocks(nb::module_ &);
void bind_chain(nb::module_ &);
void bind_eliminate(nb::module_ &);
void bind_functions(nb::module_ &);
void bind_gates(nb::module_ &);
void bind_hashes(nb::module_ &);
void bind_minimality(nb::module_ &);
void bind_normalise(nb::module_ &);
void bind_occurrences(nb::module_ &);
void bind_orbits(nb::module_ &);
void bind_orderly(nb::module_ &);
void bind_partition(nb::module_ &);
void bind_patterns(nb::module_ &);
void bind_propagate(nb::module_ &);
void bind_redundant(nb::module_ &);
void bind_resolve(nb::module_ &);
void bind_tokenise(nb::module_ &);
void bind_verify(nb::module_ &);
void bind_walk(nb::module_ &);
void bind_write(nb::module_ &);

NB_MODULE(_satsym_kernels, m) {
    // Objects that a traceback still holds at exit are no leak.
    nb::set_leak_warnings(false);
    for (auto bind : {bind_blocks, bind_chain, bind_eliminate, bind_functions, bind_gates, bind_hashes,
                      bind_minimality, bind_normalise, bind_occurrences, bind_orbits, bind_orderly, bind_partition,
                      bind_patterns, bind_propagate, bind_redundant, bind_resolve, bind_tokenise, bind_verify, bind_walk,
                      bind_write})
        bind(m);
    m.def("clock", [] { return ticks; });
    m.def("advance", [](double more) { return ticks += int64_t(more); });
}
