// Questions about a Boolean function, from which Python tells what constraint it is.
#include <nanobind/stl/vector.h>

#include <map>

#include "recover/diagram.hpp"

namespace {

constexpr int32_t GAP = Functions::GAP;
using Literals = std::vector<int32_t>;
using Weights = std::vector<int64_t>;

Edge cofactor(Functions &on, Edge f, const Literals &literals) {
    std::vector<bool> is_true(2 * on.inputs);
    for (int32_t x : literals) is_true[x] = true;
    return on.rebuilt(f, [&](int32_t at, Edge low, Edge high) {
        return is_true[at / GAP * 2] ? high : is_true[at / GAP * 2 + 1] ? low : on.node(at, low, high);
    });
}

Out<int32_t> implied(Functions &on, Edge f, nb::handle formula) {
    Clauses clauses(formula);
    std::vector<int32_t> found;
    for (int32_t c = 0; c < clauses.count; c++) {
        Edge clause = NEVER;
        for (int32_t x : clauses[c]) clause = on.either(clause, on.variable(x / 2 * GAP) ^ (x & 1));
        if (on.implies(f, clause)) found.push_back(c);
    }
    return to_numpy(std::move(found));
}

std::vector<int32_t> directions(Functions &on, Edge f) {
    std::vector<int32_t> found(on.inputs);
    auto list = on.listed(f);
    for (auto [edge, at, low, high] : list) {
        if (at < 0) continue;
        int32_t &direction = found[at / GAP];
        if (!(direction & 1) && !on.implies(list[high].edge, list[low].edge)) direction |= 1;
        if (!(direction & 2) && !on.implies(list[low].edge, list[high].edge)) direction |= 2;
    }
    return found;
}

// Probabilities are taken modulo a prime, as floats could not tell them apart.
constexpr uint64_t PRIME = (uint64_t(1) << 61) - 1;
uint64_t half(uint64_t x) { return (x + (x & 1) * PRIME) / 2 % PRIME; }

std::vector<uint64_t> chow(Functions &on, Edge f, const Literals &literals) {
    auto list = on.listed(f);
    std::vector<uint64_t> truth{0, 1}, reach(list.size()), gain(on.inputs), result;
    for (size_t i = 2; i < list.size(); i++) truth.push_back(half(truth[list[i].low] + truth[list[i].high]));
    reach.back() = 1;
    for (size_t i = list.size() - 1; i >= 2; i--) {
        auto [edge, at, low, high] = list[i];
        for (int32_t child : {low, high}) reach[child] = (reach[child] + half(reach[i])) % PRIME;
        gain[at / GAP] = uint64_t((gain[at / GAP] + __uint128_t(reach[i]) * (PRIME + truth[high] - truth[low])) % PRIME);
    }
    for (int32_t x : literals) result.push_back(x & 1 ? (PRIME - gain[x / 2]) % PRIME : gain[x / 2]);
    result.push_back(truth.back());
    return result;
}

std::vector<bool> lightest(Functions &on, Edge f, const Literals &literals, const std::vector<double> &weights) {
    on.check_deadline();
    auto list = on.listed(f);
    std::vector<double> cost(2 * on.inputs), least{INFINITY, 0};
    for (size_t i = 0; i < literals.size(); i++) cost[literals[i]] = weights[i];
    auto via = [&](size_t i, bool value) { return cost[list[i].height / GAP * 2 + !value] + least[value ? list[i].high : list[i].low]; };
    for (size_t i = 2; i < list.size(); i++) least.push_back(std::min(via(i, false), via(i, true)));
    std::vector<bool> taken(2 * on.inputs), result;
    for (size_t i = list.size() - 1; i >= 2;) {
        bool value = via(i, true) < via(i, false);
        taken[list[i].height / GAP * 2 + !value] = true;
        i = value ? list[i].high : list[i].low;
    }
    for (int32_t x : literals) result.push_back(taken[x]);
    return result;
}

// Bounds that give the same function form an interval, so one node serves them all (Abio, Nieuwenhuis, Oliveras and
// Rodriguez-Carbonell, "BDDs for Pseudo-Boolean Constraints - Revisited").
class Threshold {
    struct Interval {
        int64_t first, last;
        Edge f;
    };
    static constexpr int64_t FAR = int64_t(1) << 62;
    Functions &on;
    std::vector<std::pair<int32_t, int64_t>> terms;
    std::vector<int64_t> totals{0};
    std::vector<std::map<int64_t, Interval>> known;  // for each number of terms, by the interval's last bound

public:
    Threshold(Functions &functions, const Literals &literals, const Weights &weights) : on(functions), known(literals.size() + 1) {
        for (size_t i = 0; i < literals.size(); i++) terms.emplace_back(literals[i], weights[i]);
        std::sort(terms.begin(), terms.end());
        for (auto term : terms) totals.push_back(totals.back() + term.second);
    }

    // The first `count` terms weigh at least `bound`.
    Interval reaching(size_t count, int64_t bound) {
        if (bound <= 0) return {-FAR, 0, ALWAYS};
        if (bound > totals[count]) return {totals[count] + 1, FAR, NEVER};
        auto at = known[count].lower_bound(bound);
        if (at != known[count].end() && at->second.first <= bound) return at->second;
        on.step(), on.step();
        auto [literal, weight] = terms[count - 1];
        Interval without = reaching(count - 1, bound), with = reaching(count - 1, bound - weight);
        Edge f = literal & 1 ? on.node(literal / 2 * GAP, with.f, without.f) : on.node(literal / 2 * GAP, without.f, with.f);
        Interval found{std::max(without.first, with.first + weight), std::min(without.last, with.last + weight), f};
        return known[count][found.last] = found;
    }
};

Edge at_least(Functions &on, const Literals &literals, const Weights &weights, int64_t bound) {
    return Threshold(on, literals, weights).reaching(literals.size(), bound).f;
}

Edge odd(Functions &on, Literals literals) {
    Edge f = NEVER;
    std::sort(literals.begin(), literals.end());
    for (int32_t x : literals) f = on.node(x / 2 * GAP, f, f ^ 1) ^ (x & 1);
    return f;
}

}  // namespace

void bind_functions(nb::module_ &m) {
    nb::class_<Functions>(m, "Functions")
        .def("__init__", [](Functions *self, int32_t inputs, int64_t allowance) {
            if (inputs > Functions::MOST_INPUTS) Diagrams::give_up();
            new (self) Functions;
            self->inputs = inputs, self->deadline = ticks + allowance;
        })
        .def("both", [](Functions &on, Edge f, Edge g) { return on.both(f, g); })
        .def("implies", [](Functions &on, Edge f, Edge g) { return on.implies(f, g); })
        .def("meaning", &meaning)
        .def("by_elimination", &by_elimination)
        .def("implied", &implied)
        .def("cofactor", &cofactor)
        .def("directions", &directions)
        .def("chow", &chow)
        .def("lightest", &lightest)
        .def("at_least", &at_least)
        .def("odd", &odd);
}
