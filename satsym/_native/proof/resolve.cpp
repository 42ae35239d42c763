// A DRAT derivation from one CNF to another on fewer variables, which is a derivation backwards too.
//
// The other variables are eliminated by resolution (Davis and Putnam). A clause is added only if propagation implies it
// (RUP). It is deleted only if it is RUP, or if each of its resolvents on its first literal is (RAT). So each deletion
// can be read as an addition. A satisfied clause is never deleted, since checkers differ on deleting a unit's reason.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>

#include <queue>

#include "arrays.hpp"

namespace {

using Literals = std::vector<int32_t>;

struct Stop {};  // the work has run out, or the formula is refuted

class Derivation {
    struct Clause {
        Literals literals;  // as the proof knows them; the first two are watched
        bool is_alive = true;
    };
    struct Watch {
        int32_t clause, blocker;
    };

    const Clauses &target;
    ClauseTable table;
    std::vector<bool> is_reached;  // for each clause of the target
    std::vector<int32_t> unwatched;
    bool may_wait = true;

    std::vector<Clause> clauses;
    std::vector<int32_t> surplus;  // those that are not the target's
    std::vector<std::vector<Watch>> watches;
    std::vector<std::vector<int32_t>> occurrences;  // of the surplus clauses
    std::vector<int64_t> counts;
    std::vector<int8_t> value;
    Literals trail;
    size_t propagated = 0;
    int64_t deadline, next_pause = 0;

    // A large effort makes this one call long, so it pauses for Python's signal handlers.
    void spend(int64_t more) {
        if ((ticks += more) > deadline) throw Stop();
        if (ticks < next_pause) return;
        next_pause = ticks + 10'000'000;
        nb::gil_scoped_acquire locked;
        if (PyErr_CheckSignals()) throw nb::python_error();
    }

    void set(int32_t x) { value[x] = 1, value[x ^ 1] = -1, trail.push_back(x); }

    // False at a conflict. `Propagator` would not do here, since it can neither add clauses nor delete them.
    bool propagate() {
        while (propagated < trail.size()) {
            int32_t falsified = trail[propagated++] ^ 1;
            auto &list = watches[falsified];
            ticks += 2 + list.size() / 2;
            for (size_t i = 0; i < list.size();) {
                if (value[list[i].blocker] > 0 && ++i) continue;
                Clause &clause = clauses[list[i].clause];
                Literals &c = clause.literals;
                ticks += 3;
                if (clause.is_alive) {
                    if (c[0] == falsified) std::swap(c[0], c[1]);
                    auto other = std::find_if(c.begin() + 2, c.end(), [&](int32_t x) { return value[x] >= 0; });
                    if (value[c[0]] > 0 || other == c.end()) {
                        if (value[c[0]] < 0) return false;
                        if (!value[c[0]]) set(c[0]);
                        list[i++].blocker = c[0];
                        continue;
                    }
                    std::swap(c[1], *other);
                    watches[c[1]].push_back({list[i].clause, c[0]});
                }
                list[i] = list.back(), list.pop_back();
            }
        }
        return true;
    }

    void undo(size_t size) {
        for (; trail.size() > size; trail.pop_back()) value[trail.back()] = value[trail.back() ^ 1] = 0;
        propagated = size;
    }

    // Whether propagation refutes the clause's negation.
    bool is_implied(const Literals &c) {
        spend(10);
        size_t before = trail.size();
        bool conflict = false;
        for (int32_t x : c)
            if (!(conflict |= value[x] > 0) && !value[x]) set(x ^ 1);
        conflict = conflict || !propagate();
        return undo(before), conflict;
    }

    bool is_satisfied(const Literals &c) const {
        return std::any_of(c.begin(), c.end(), [&](int32_t x) { return value[x] > 0; });
    }

    // The unset literals, sorted. False if the clause is satisfied or a tautology.
    bool reduce(Literals &c) {
        ticks += 2 * c.size();
        if (is_satisfied(c)) return false;
        c.erase(std::remove_if(c.begin(), c.end(), [&](int32_t x) { return value[x] < 0; }), c.end());
        std::sort(c.begin(), c.end());
        c.erase(std::unique(c.begin(), c.end()), c.end());
        return std::adjacent_find(c.begin(), c.end(), [](int32_t x, int32_t y) { return (x ^ y) == 1; }) == c.end();
    }

    int32_t in_target(const Literals &reduced) {
        Span<int32_t> c{reduced.data(), reduced.data() + reduced.size()};
        return ticks += 10, table.find(ClauseTable::hash(c), [&](int32_t t) { return target[t] == c; });
    }

    void write(const Literals &c, bool is_deletion) {
        ticks += 20 + 4 * c.size();
        lines.insert(lines.end(), c.begin(), c.end());
        starts.push_back(lines.size()), deleted.push_back(is_deletion);
    }

    void watch(int32_t number) {
        Literals &c = clauses[number].literals;
        if (is_satisfied(c)) return;
        auto unset = std::partition(c.begin(), c.end(), [&](int32_t x) { return !value[x]; }) - c.begin();
        if (unset >= 2) return watches[c[0]].push_back({number, c[1]}), watches[c[1]].push_back({number, c[0]});
        if (unset) set(c[0]);
        if (!unset || !propagate()) is_refuted = true, throw Stop();
        end_waiting();
    }

    void end_waiting() {
        may_wait = false;
        for (int32_t number : std::exchange(unwatched, {})) watch(number);
    }

    // The target's long clauses are many, and of little use in finding that a resolvent is implied. So they wait
    // unwatched, but only until there is a new unit: we must know every unit that a checker knows.
    void keep(Literals c, int32_t of_target) {
        int32_t number = int32_t(clauses.size());
        bool waits = may_wait && of_target >= 0 && c.size() > 3;
        if (of_target >= 0) is_reached[of_target] = true;
        else {
            surplus.push_back(number);
            for (int32_t x : c) occurrences[x].push_back(number), counts[x]++;
        }
        ticks += 30, clauses.push_back({std::move(c)});
        waits ? unwatched.push_back(number) : watch(number);
    }

    void add(const Literals &c, int32_t of_target) { write(c, false), keep(c, of_target); }

    void hide(int32_t number) {
        clauses[number].is_alive = false;
        for (int32_t x : clauses[number].literals) counts[x]--;
    }

    // Its watches are dropped lazily, so a hidden clause comes back under a new number.
    bool delete_if_implied(int32_t number) {
        hide(number);
        Literals c = clauses[number].literals;
        if (is_satisfied(c)) return true;
        if (is_implied(c)) return write(c, true), true;
        return keep(std::move(c), -1), false;
    }

    // The clauses of a literal that are still needed. They are hidden, but not yet deleted.
    std::vector<Literals> take(int32_t x) {
        std::vector<Literals> taken;
        for (int32_t number : std::exchange(occurrences[x], {}))
            if (clauses[number].is_alive) {
                hide(number);
                Literals c = clauses[number].literals;
                std::iter_swap(c.begin(), std::find(c.begin(), c.end(), x));
                if (!is_satisfied(c)) taken.push_back(std::move(c));
            }
        return taken;
    }

    // False if it has to be tried again.
    bool eliminate(int32_t v) {
        for (int32_t x : {2 * v, 2 * v + 1})
            for (int32_t number : std::exchange(occurrences[x], {}))
                if (clauses[number].is_alive) delete_if_implied(number);
        std::vector<Literals> sides[] = {take(2 * v), take(2 * v + 1)}, resolvents;
        for (const Literals &c : sides[0])
            for (const Literals &d : sides[1]) {
                spend(20);
                Literals resolvent(c.begin() + 1, c.end());
                resolvent.insert(resolvent.end(), d.begin() + 1, d.end());
                if (reduce(resolvent)) resolvents.push_back(std::move(resolvent));
            }
        std::stable_sort(resolvents.begin(), resolvents.end(), [](auto &c, auto &d) { return c.size() < d.size(); });
        size_t units = trail.size();
        for (Literals &resolvent : resolvents) {
            if (!reduce(resolvent)) continue;
            int32_t t = in_target(resolvent);
            if (t >= 0 ? !is_reached[t] : !is_implied(resolvent)) add(resolvent, t);
        }
        // A checker still has the hidden clauses, and propagates a new unit through them.
        bool is_done = trail.size() == units;
        for (auto &side : sides)
            for (const Literals &c : side) is_done ? write(c, true) : keep(c, -1);
        return is_done;
    }

    bool reach(int32_t t) {
        if (is_reached[t]) return true;
        Literals c(target[t].begin(), target[t].end());
        return is_implied(c) && (add(c, t), true);
    }

public:
    Literals lines;
    std::vector<int64_t> starts{0};
    std::vector<uint8_t> deleted;
    bool is_refuted = false;

    Derivation(const Clauses &to, int64_t allowance)
        : target(to), table(to.count), is_reached(to.count), watches(to.points), occurrences(to.points),
          counts(to.points), value(to.points), deadline(ticks + allowance) {
        for (int32_t t = 0; t < target.count; t++) table.find(ClauseTable::hash(target[t]), [](int32_t) { return false; }, t);
    }

    void load(const Clauses &source, Span<int32_t> units) {
        for (int32_t x : units) set(x);
        propagated = trail.size();
        for (int32_t s = 0; s < source.count; s++) {
            Literals c(source[s].begin(), source[s].end()), reduced = c;
            if (!reduce(reduced)) continue;
            // Repeats go, since DSR reads a repeated first literal as the start of a witness.
            std::sort(c.begin(), c.end());
            c.erase(std::unique(c.begin(), c.end()), c.end());
            keep(std::move(c), in_target(reduced));
        }
        for (int32_t t = 0; t < target.count; t++)
            if (target[t].size() <= 2) reach(t);
    }

    // The variable that makes the fewest resolvents goes first.
    void eliminate_all(const bool *stays) {
        using Entry = std::pair<int64_t, int32_t>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
        auto cost = [&](int32_t v) { return counts[2 * v] * counts[2 * v + 1] - counts[2 * v] - counts[2 * v + 1]; };
        for (int32_t v = 1; 2 * v < target.points; v++)
            if (!stays[v]) queue.emplace(cost(v), v);
        while (!queue.empty()) {
            auto [before, v] = queue.top();
            queue.pop();
            if (!value[2 * v] && (cost(v) > before || !eliminate(v))) queue.emplace(cost(v), v);
        }
    }

    // Whether propagation now leads to exactly the target.
    bool finish() {
        end_waiting();
        for (int32_t t = 0; t < target.count; t++)
            if (!reach(t)) return false;
        for (int32_t number : std::exchange(surplus, {}))
            if (clauses[number].is_alive && !delete_if_implied(number)) return false;
        return true;
    }

    const Literals &units() const { return trail; }
};

using Result = std::tuple<Out<int32_t>, Out<int64_t>, Out<uint8_t>, Out<int32_t>, bool>;

std::optional<Result> derive(nb::handle from, In<int32_t> units, nb::handle to, In<bool> stays, int64_t allowance) {
    Clauses source(from), target(to);
    Derivation derivation(target, allowance);
    try {
        Unlocked unlocked;
        derivation.load(source, span(units));
        derivation.eliminate_all(stays.data());
        if (!derivation.finish()) return std::nullopt;
    } catch (const Stop &) {
        if (!derivation.is_refuted) return std::nullopt;
    }
    Literals found(derivation.units().begin() + units.size(), derivation.units().end());
    return Result{to_numpy(std::move(derivation.lines)), to_numpy(std::move(derivation.starts)),
                  to_numpy(std::move(derivation.deleted)), to_numpy(std::move(found)), derivation.is_refuted};
}

}  // namespace

void bind_resolve(nb::module_ &m) { m.def("derive", &derive); }
