// Unit propagation and pure literals, with undo. Counters serve clauses, sums and parities alike.
#pragma once

#include <numeric>

#include "arrays.hpp"

class Propagator {
    Clauses clauses;
    Lists occurrences;
    std::vector<int8_t> value;
    std::vector<int32_t> trail;
    Large<int64_t> slack;  // how much more of a constraint's weight may be false
    // Only if the formula has weights: that of each occurrence, and the largest of each constraint.
    std::vector<int64_t> weights, heaviest;
    size_t propagated = 0;

    // Only `pure` needs these, so they lag behind the trail and probing does not pay for them.
    Large<int64_t> missing;  // how much more of a constraint's weight must be true
    Large<int32_t> live;     // in how many unsatisfied clauses a literal occurs
    size_t counted = 0;
    bool scanned = false;

    void set(int32_t literal) {
        value[literal] = 1, value[literal ^ 1] = -1;
        trail.push_back(literal);
    }

    // `c` must be a reference into `occurrences`.
    int64_t weight(const int32_t &c) const { return weights.empty() ? 1 : weights[&c - occurrences.items.data()]; }

    // Sets what the constraint cannot do without, or finds it violated.
    void check(int32_t c) {
        if (slack[c] >= (weights.empty() ? 1 : heaviest[c])) return;
        ticks += clauses[c].size();
        if (clauses.bounds[c] == ODD) return check_parity(clauses[c]);
        if (slack[c] < 0) conflict = true;
        else
            for (const int32_t &literal : clauses[c])
                if (!value[literal] && clauses.weight(literal) > slack[c]) set(literal);
    }

    // At most one of its variables is unset.
    void check_parity(Span<int32_t> pairs) {
        bool odd = false;
        int32_t unset = -1;
        for (const int32_t *x = pairs.first; x < pairs.last; x += 2) {
            if (!value[*x]) unset = *x;
            odd ^= value[*x] > 0;
        }
        if (unset >= 0) set(unset ^ odd);
        else conflict |= !odd;
    }

    void index_weights() {
        std::vector<int64_t> next(occurrences.starts.begin(), occurrences.starts.end());
        weights.resize(occurrences.items.size()), heaviest.assign(clauses.count, 1);
        for (int32_t c = 0; c < clauses.count; c++)
            for (const int32_t &x : clauses[c])
                heaviest[c] = std::max(heaviest[c], weights[next[x]++] = clauses.weight(x));
    }

    void propagate() {
        while (!conflict && propagated < trail.size()) {
            Span<int32_t> falsified = occurrences[trail[propagated++] ^ 1];
            ticks += 1 + falsified.size();
            for (int32_t c : falsified) prefetch(&slack[c]), prefetch(clauses.starts + c);
            for (const int32_t &c : falsified) slack[c] -= weight(c), check(c);
        }
    }

    bool is_pure(int32_t literal) const { return !value[literal] && live[literal] && !live[literal ^ 1]; }

    // Counts the clauses that the trail has satisfied, and returns the literals that may have become pure.
    std::vector<int32_t> count() {
        std::vector<int32_t> candidates;
        int64_t steps = scanned ? 0 : clauses.points / 4;
        for (; counted < trail.size(); counted++)
            for (const int32_t &c : occurrences[trail[counted]]) {
                steps++;
                bool was_open = missing[c] > 0;
                if ((missing[c] -= weight(c)) > 0 || !was_open) continue;
                steps += clauses[c].size();
                for (int32_t literal : clauses[c])
                    if (--live[literal] == 0) candidates.push_back(literal ^ 1);
            }
        if (!scanned)
            for (int32_t literal = 0; literal < clauses.points; literal++)
                if (is_pure(literal)) candidates.push_back(literal);
        ticks += steps;
        scanned = true;
        return candidates;
    }

public:
    bool conflict = false;

    explicit Propagator(nb::handle formula)
        : clauses(formula), value(clauses.points), slack(clauses.count),
          missing(clauses.bounds, clauses.bounds + clauses.count), live(clauses.points) {
        Unlocked unlocked;
        occurrences.fill_with_occurrences(clauses);
        for (int32_t x = 0; x < clauses.points; x++) live[x] = int32_t(occurrences[x].size());
        if (clauses.weights) index_weights();
        for (int32_t c = 0; c < clauses.count; c++) {
            int64_t total = clauses[c].size();
            if (clauses.weights) total = std::accumulate(clauses.weights + clauses.starts[c], clauses.weights + clauses.starts[c + 1], int64_t(0));
            // Each variable of a parity gives it one true and one false literal. It is open until all are set.
            if (clauses.bounds[c] == ODD) missing[c] = total / 2, slack[c] = total / 2 - 1;
            else slack[c] = total - clauses.bounds[c];
            check(c);
        }
        propagate();
        ticks += 4 * clauses.starts[clauses.count];
    }

    size_t size() const { return trail.size(); }

    const std::vector<int32_t> &literals() const { return trail; }

    int8_t operator[](int32_t literal) const { return value[literal]; }

    bool assign(int32_t literal) {
        if (value[literal] < 0) conflict = true;
        if (!conflict && !value[literal]) set(literal), propagate();
        return !conflict;
    }

    void undo(size_t size, bool had_conflict) {
        scanned &= counted <= size;
        for (; counted > size; counted--)
            for (const int32_t &c : occurrences[trail[counted - 1]])
                if ((missing[c] += weight(c)) > 0 && missing[c] <= weight(c))
                    for (int32_t literal : clauses[c]) live[literal]++;
        for (; propagated > size; propagated--)
            for (const int32_t &c : occurrences[trail[propagated - 1] ^ 1]) slack[c] += weight(c);
        for (; trail.size() > size; trail.pop_back()) value[trail.back()] = value[trail.back() ^ 1] = 0;
        conflict = had_conflict;
    }

    // Each wave is set at once, so that the result does not depend on the numbering and keeps every symmetry.
    Out<int32_t> pure(In<bool> allowed) {
        size_t before = trail.size();
        {
            Unlocked unlocked;
            while (!conflict) {
                for (int32_t literal : count())
                    if (is_pure(literal) && allowed(literal)) set(literal);
                if (counted == trail.size()) break;
                propagate();
            }
        }
        return since(before);
    }

    Out<int32_t> since(size_t size) { return to_numpy(std::vector<int32_t>(trail.begin() + size, trail.end())); }

    Out<int32_t> open_clauses(int32_t literal) {
        std::vector<int32_t> open;
        for (int32_t c : occurrences[literal]) {
            int64_t bound = clauses.bounds[c] == ODD ? clauses[c].size() / 2 : clauses.bounds[c];
            for (const int32_t &other : clauses[c]) bound -= value[other] > 0 ? clauses.weight(other) : 0;
            ticks += clauses[c].size();
            if (bound > 0) open.push_back(c);
        }
        return to_numpy(std::move(open));
    }

    int32_t clause_within(int32_t literal, In<int32_t> classes) {
        int32_t best = -1;
        for (int32_t c : occurrences[literal]) {
            ticks += 2;
            bool within = std::all_of(clauses[c].begin(), clauses[c].end(), [&](int32_t other) {
                return value[other] < 0 || (!value[other] && classes(other) == classes(literal));
            });
            if (within && (best < 0 || slack[c] < slack[best])) best = c;
        }
        return best;
    }

    bool are_exclusive(Span<int32_t> literals) {
        return std::all_of(literals.begin(), literals.end(), [&](int32_t x) {
            size_t before = trail.size();
            bool alone = assign(x) && std::all_of(literals.begin(), literals.end(), [&](int32_t y) { return y == x || value[y] < 0; });
            return undo(before, false), alone;
        });
    }

    auto values() { return nb::ndarray<nb::numpy, const int8_t, nb::ndim<1>>(value.data(), {value.size()}); }
};
