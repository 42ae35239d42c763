// Local search on clauses and sums, with constraint weighting as in Morris's breakout method.
//
// The last constraints say "better than the best so far". Whenever all constraints hold, those are tightened.
#include <cmath>
#include <numeric>

#include "arrays.hpp"

namespace {

class Walker {
    struct Occurrence {
        int32_t constraint;
        int64_t weight;
    };
    struct State {
        int64_t missing;  // how much more weight must be true; negative if there is some to spare
        double penalty;   // for each unit that is missing
    };

    Clauses clauses;
    int32_t first_goal, sample, tenure;
    uint64_t seed;
    std::vector<int64_t> starts, flipped_at;
    std::vector<Occurrence> occurrences;
    std::vector<State> states;
    std::vector<double> unit;  // one over a constraint's mean weight, so that all constraints count alike
    std::vector<int32_t> violated, place, changed;
    std::vector<uint8_t> is_true, best, is_changed;
    int64_t step = 0;
    double deficit = 0;  // the missing weight of all constraints, each in its own unit

    uint32_t below(int64_t n) { return uint32_t((mix(seed++) >> 32) * uint64_t(n) >> 32); }

    Span<Occurrence> of(int32_t literal) const { return {occurrences.data() + starts[literal], occurrences.data() + starts[literal + 1]}; }

    void add_missing(int32_t c, int64_t more) {
        int64_t before = states[c].missing, after = states[c].missing += more;
        if (before <= 0 && after <= 0) return;
        deficit += unit[c] * double(std::max<int64_t>(after, 0) - std::max<int64_t>(before, 0));
        if ((after > 0) == (before > 0)) return;
        if (place[c] < 0) place[c] = int32_t(violated.size()), violated.push_back(c);
        else place[violated[place[c]] = violated.back()] = place[c], place[c] = -1, violated.pop_back();
    }

    void make_true(int32_t literal) {
        is_true[literal] = 1, is_true[literal ^ 1] = 0, flipped_at[literal >> 1] = step;
        for (auto [c, weight] : of(literal)) add_missing(c, -weight);
        for (auto [c, weight] : of(literal ^ 1)) add_missing(c, weight);
        if (!is_changed[literal >> 1]) is_changed[literal >> 1] = 1, changed.push_back(literal >> 1);
    }

    double gain(int32_t literal) const {
        double total = 0;
        for (auto [c, weight] : of(literal)) total += states[c].penalty * double(std::clamp<int64_t>(states[c].missing, 0, weight));
        for (auto [c, weight] : of(literal ^ 1)) total -= states[c].penalty * double(std::clamp<int64_t>(states[c].missing + weight, 0, weight));
        ticks += 4 + of(literal).size() + of(literal ^ 1).size();
        return total;
    }

    // Flips the best of a sample of the false literals of one violated constraint. Of equals, the one longest at rest.
    void repair(int32_t c) {
        Span<int32_t> literals = clauses[c];
        int64_t size = literals.size(), rested = ++step - 1 - below(tenure), seen = 0;
        int32_t chosen = -1, other = -1, tried = 0;
        double most = 0;
        for (int64_t i = below(size); seen < size && tried < sample; seen++, i = i + 1 < size ? i + 1 : 0) {
            int32_t x = literals.first[i];
            if (is_true[x]) continue;
            if (other = x; flipped_at[x >> 1] >= rested) continue;
            double g = gain(x);
            if (!tried++ || g > most || (g == most && flipped_at[x >> 1] < flipped_at[chosen >> 1])) chosen = x, most = g;
        }
        ticks += 20 + seen;
        if (most <= 0) states[c].penalty += unit[c];
        if (other >= 0) make_true(chosen >= 0 ? chosen : other);
        least = std::min(least, deficit);
    }

    void keep_as_best() {
        for (int32_t v : changed) best[v] = is_true[2 * v], is_changed[v] = 0;
        changed.clear();
        int64_t spare = INT64_MAX;
        for (int32_t c = first_goal; c < clauses.count; c++) spare = std::min(spare, -states[c].missing);
        for (int32_t c = first_goal; c < clauses.count; c++) add_missing(c, spare + 1);
        ticks += 2 * (clauses.count - first_goal);
    }

public:
    // How near it has come to a model: the least deficit so far.
    double least = INFINITY;

    // No constraint may be empty or a parity, or have a variable twice.
    Walker(nb::handle formula, int32_t goals, In<bool> start, int32_t sample, int32_t tenure, uint64_t seed)
        : clauses(formula), first_goal(clauses.count - goals), sample(sample), tenure(tenure), seed(mix(seed)),
          starts(clauses.points + 2), flipped_at(clauses.points / 2, -tenure - 1),
          occurrences(clauses.starts[clauses.count]), states(clauses.count), unit(clauses.count),
          place(clauses.count, -1), is_true(start.data(), start.data() + clauses.points), is_changed(clauses.points / 2) {
        Unlocked unlocked;
        ticks += 3 * occurrences.size();
        for (int32_t x = 0; x < clauses.points; x += 2) best.push_back(is_true[x]);
        for (size_t i = 0; i < occurrences.size(); i++) starts[clauses.literals[i] + 2]++;
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (int32_t c = 0; c < clauses.count; c++) {
            int64_t total = 0, missing = clauses.bounds[c];
            for (const int32_t &x : clauses[c]) {
                occurrences[starts[x + 1]++] = {c, clauses.weight(x)};
                total += clauses.weight(x), missing -= is_true[x] * clauses.weight(x);
            }
            states[c].penalty = unit[c] = double(clauses[c].size()) / double(total);
            add_missing(c, missing);
        }
    }

    // Works for so many ticks. Returns whether it came to a model. Without goals it stops at the first.
    bool walk(int64_t allowance) {
        Unlocked unlocked;
        bool found = false;
        for (int64_t deadline = ticks + allowance; ticks < deadline;)
            if (!violated.empty()) repair(violated[below(violated.size())]);
            else if (keep_as_best(), found = true; first_goal == clauses.count) break;
        return found;
    }

    // The truth value of each variable in the latest model.
    Out<uint8_t> model() const { return to_numpy(best); }
};

}  // namespace

void bind_walk(nb::module_ &m) {
    nb::class_<Walker>(m, "Walker")
        .def(nb::init<nb::handle, int32_t, In<bool>, int32_t, int32_t, uint64_t>())
        .def("walk", &Walker::walk)
        .def_ro("least", &Walker::least)
        .def("model", &Walker::model);
}
