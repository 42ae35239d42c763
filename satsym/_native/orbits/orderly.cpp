// Orderly generation (Read; Faradzev): a walk through the assignments in lexicographic order, pruned by propagation
// and MMC.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "mmc/minimality.hpp"
#include "formula/propagate.hpp"

namespace {

class Walk {
    // An independent part of the group. Its variables are those of the order from `first` to before `last`.
    struct Part {
        Minimality *test;
        std::vector<int32_t> literals;
        size_t first, last;
        // Of its latest total assignment: the factors of the stabiliser's order, or none if MMC was cut off.
        std::vector<int64_t> stabiliser;
    };
    struct Decision {
        size_t place, trail;
        bool is_second;
    };

    Propagator trail;
    std::vector<int32_t> order;
    std::vector<Part> parts;
    std::vector<Decision> decisions;
    std::vector<int8_t> values;
    // The literals that some symmetry sends into the order.
    std::vector<bool> can_mark;
    size_t root;
    bool root_conflict;
    size_t unset = 0;

    // Whether the trail may still lead to a leader. Everything in the order before `from` has been tested.
    bool is_open(size_t from, size_t trail_before, bool is_mark) {
        if (trail.conflict) return false;
        for (unset = from; unset < order.size() && trail[order[unset]];) unset++;
        ticks += 10 + unset - from;
        auto ends_early = [&](const Part &part) { return part.last <= from; };
        for (auto part = std::partition_point(parts.begin(), parts.end(), ends_early); part < parts.end() && part->first < unset; part++) {
            bool is_total = part->last <= unset;
            // Images are built from false literals (see mmc/minimality.hpp). Without a new one, a test rarely pays.
            if (!is_total && !is_mark && !has_mark_since(trail_before)) continue;
            values.resize(part->literals.size());
            for (size_t x = 0; x < values.size(); x++) values[x] = trail[part->literals[x]];
            auto verdict = part->test->test(values.data(), allowance);
            cut_offs += verdict == Minimality::UNDECIDED;
            if (verdict == Minimality::SMALLER) return false;
            part->stabiliser.clear();
            if (is_total && verdict == Minimality::LEAST) part->test->append_stabiliser(part->stabiliser);
        }
        return true;
    }

    bool has_mark_since(size_t size) const {
        return std::any_of(trail.literals().begin() + size, trail.literals().end(), [&](int32_t x) { return can_mark[x ^ 1]; });
    }

    bool take(const Decision &decision) {
        trail.assign(literal(decision));
        return is_open(decision.place, decision.trail, !decision.is_second);
    }

    int32_t literal(const Decision &decision) const { return order[decision.place] ^ !decision.is_second; }

    // Goes to the next open node that is not below this one.
    void skip() {
        while (!decisions.empty()) {
            Decision &last = decisions.back();
            trail.undo(last.trail, false);
            if (last.is_second) decisions.pop_back();
            else if (last.is_second = true; take(last)) return;
        }
        is_done = true;
    }

public:
    bool is_done = true;
    int64_t allowance = 0, cut_offs = 0;

    Walk(nb::handle formula, In<int32_t> order, std::vector<std::pair<In<int32_t>, Minimality *>> tests)
        : trail(formula), order(copied(order)), root(trail.size()), root_conflict(trail.conflict) {
        can_mark.resize(nb::cast<size_t>(formula.attr("points")));
        for (auto &[literals, test] : tests) {
            size_t first = parts.empty() ? 0 : parts.back().last;
            parts.push_back({test, copied(literals), first, first + test->size(), {}});
            for (int32_t x : test->points_that_matter()) can_mark[literals(x)] = true;
        }
    }

    // Begins afresh, with the assignments that extend the cube.
    void start(In<int32_t> cube) {
        Unlocked unlocked;
        decisions.clear();
        trail.undo(root, root_conflict);
        for (int32_t x : span(cube)) trail.assign(x);
        is_done = !is_open(0, 0, true);
    }

    // Walks on for so many ticks or leaves. Returns for each leaf which literals of the order are true, and the factors
    // of its stabiliser's order, ended by 0. The first factor is -1 if MMC was cut off.
    std::pair<Out<uint8_t>, Out<int64_t>> run(int64_t slice, size_t most) {
        std::vector<uint8_t> leaves;
        std::vector<int64_t> factors;
        {
            Unlocked unlocked;
            for (int64_t deadline = ticks + slice; !is_done && most && ticks < deadline;) {
                if (unset < order.size()) {
                    decisions.push_back({unset, trail.size(), false});
                    if (!take(decisions.back())) skip();
                    continue;
                }
                for (int32_t x : order) leaves.push_back(trail[x] > 0);
                ticks += order.size();
                if (std::any_of(parts.begin(), parts.end(), [](const Part &part) { return part.stabiliser.empty(); })) factors.push_back(-1);
                else
                    for (const Part &part : parts) factors.insert(factors.end(), part.stabiliser.begin(), part.stabiliser.end());
                factors.push_back(0);
                most--, skip();
            }
        }
        return {to_numpy(std::move(leaves)), to_numpy(std::move(factors))};
    }

    // The decisions that lead to the current node. Where one makes the order's literal true, the other branch is done.
    Out<int32_t> path() const {
        std::vector<int32_t> literals;
        for (const Decision &decision : decisions) literals.push_back(literal(decision));
        return to_numpy(std::move(literals));
    }
};

}  // namespace

void bind_orderly(nb::module_ &m) {
    nb::class_<Walk>(m, "Walk")
        .def(nb::init<nb::handle, In<int32_t>, std::vector<std::pair<In<int32_t>, Minimality *>>>(), nb::keep_alive<1, 4>())
        .def("start", &Walk::start)
        .def("run", &Walk::run)
        .def("path", &Walk::path)
        .def_ro("is_done", &Walk::is_done)
        .def_ro("cut_offs", &Walk::cut_offs)
        .def_rw("allowance", &Walk::allowance);
}
