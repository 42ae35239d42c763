// An equitable partition of a graph, and the refinement of two copies of it side by side, which suggests a
// symmetry. Stopping once the copies differ only in singletons is due to Darga, Sakallah and Markov (saucy).
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include "refine.hpp"

namespace {

class Partition {
    Graph graph;
    Colouring left, right;
    std::vector<size_t> levels;
    std::vector<int32_t> moved;  // the literals whose cell differs between the copies
    std::vector<bool> is_moved;
    int64_t scans = 0;

    void undo(size_t mark) { left.undo(mark), right.undo(mark); }

    // Sends a to b, if refinement finds nothing against it.
    bool pair(int32_t a, int32_t b) {
        if (left.cell[a] != right.cell[b]) return false;
        size_t mark = left.splits.size();
        if (left.individualise(a) != right.individualise(b) || left.splits.size() != right.splits.size() ||
            !std::equal(left.splits.begin() + mark, left.splits.end(), right.splits.begin() + mark))
            return undo(mark), false;
        for (size_t k = mark; k < left.splits.size(); k++) {
            int32_t c = left.splits[k].first;
            if (c >= graph.literals) continue;
            for (int32_t i = c; i < c + left.size[c]; i++)
                for (int32_t v : {left.order[i], right.order[i]})
                    if (!is_moved[v] && left.cell[v] != right.cell[v]) is_moved[v] = true, moved.push_back(v);
        }
        return true;
    }

    // Where x is known to go to v, sends v back to x: involutions are the most useful symmetries.
    bool close_a_cycle(int64_t limit) {
        for (size_t k = 0; k < moved.size() && work() < limit; k++) {
            int32_t v = moved[k];
            if (!left.alone(v) && right.alone(v) && pair(v, left.order[right.cell[v]])) return true;
        }
        return false;
    }

    bool pair_anyhow(int32_t v, int64_t limit) {
        int32_t c = left.cell[v];
        std::vector<int32_t> images(right.order.begin() + c, right.order.begin() + c + right.size[c]);
        return std::any_of(images.begin(), images.end(), [&](int32_t w) { return work() < limit && pair(v, w); });
    }

    bool extend(Span<int32_t> part, int64_t limit) {
        for (const int32_t *next = part.begin(); work() < limit;) {
            scans += moved.size() / 2;
            auto open = std::find_if(moved.begin(), moved.end(), [&](int32_t v) { return !left.alone(v); });
            if (open == moved.end()) return true;
            int32_t v = *open;
            if (close_a_cycle(limit)) continue;
            bool fixed = false;
            for (; !fixed && next != part.end() && work() < limit; next++, scans++)
                fixed = !left.alone(*next) && pair(*next, *next);
            if (!fixed && !pair_anyhow(v, limit)) return false;
        }
        return false;
    }

public:
    Partition(int32_t literals, In<uint64_t> colours, In<int32_t> tails, In<int32_t> heads) : is_moved(literals) {
        Unlocked unlocked;
        graph.vertices = int32_t(colours.size()), graph.literals = literals;
        graph.neighbours.fill(graph.vertices, [&](auto put) {
            for (size_t e = 0; e < tails.size(); e++) put(tails(e), heads(e)), put(heads(e), tails(e));
        });
        left.start(graph, colours.data());
        right = left;
        right.work = 0;
    }

    int64_t work() const { return left.work + right.work + scans; }

    void individualise(int32_t v) {
        Unlocked unlocked;
        levels.push_back(left.splits.size());
        left.individualise(v), right.individualise(v);
    }

    void backtrack(size_t level) {
        if (level < levels.size()) undo(levels[level]), levels.resize(level);
    }

    Out<int32_t> cell(int32_t v) {
        auto first = left.order.begin() + left.cell[v];
        return to_numpy(std::vector<int32_t>(first, first + left.size[left.cell[v]]));
    }

    int32_t smallest(In<int32_t> part) {
        int32_t best = -1;
        auto key = [&](int32_t v) { return std::make_pair(left.size[left.cell[v]], left.cell[v]); };
        scans += part.size() / 2;
        for (int32_t v : span(part))
            if (!left.alone(v) && (best < 0 || key(v) < key(best))) best = v;
        return best;
    }

    Out<int32_t> colours() { return to_numpy(left.cell); }

    // Two cells constrain each other unless every possible edge between them is there, or none.
    Out<int32_t> parts() {
        UnionFind joined(graph.vertices);
        std::vector<int32_t> edges(graph.vertices), part(graph.vertices);
        for (int32_t c = 0; c < graph.vertices; c += left.size[c]) {
            int32_t v = left.order[c];
            if (left.alone(v)) continue;
            if (v < graph.literals) joined.join(c, left.cell[v ^ 1]);
            // A cardinality constraint can repeat a literal. Parallel edges are adjacent here, and never count as all.
            int32_t previous = -1;
            for (int32_t u : graph.neighbours[v]) {
                int32_t &count = edges[left.cell[u]];
                count = u == previous || count < 0 ? -1 : count + 1;
                previous = u;
            }
            for (int32_t u : graph.neighbours[v]) {
                int32_t d = left.cell[u];
                if (edges[d] && edges[d] != left.size[d] && left.size[d] > 1) joined.join(c, d);
                edges[d] = 0;
            }
        }
        for (int32_t v = 0; v < graph.vertices; v++) part[v] = left.alone(v) ? -1 : joined.find(left.cell[v]);
        return to_numpy(std::move(part));
    }

    std::optional<std::pair<Out<int32_t>, Out<int32_t>>> match(In<int32_t> points, In<int32_t> images,
                                                               In<int32_t> part, int64_t allowance) {
        std::vector<int32_t> support, image;
        bool found = true;
        {
            Unlocked unlocked;
            size_t mark = left.splits.size();
            int64_t limit = work() + allowance;
            for (size_t i = 0; found && i < points.size(); i++) found = pair(points(i), images(i));
            found = found && extend(span(part), limit);
            support.swap(moved);
            std::sort(support.begin(), support.end());
            for (int32_t v : support) image.push_back(right.order[left.cell[v]]), is_moved[v] = false;
            undo(mark);
        }
        if (!found) return std::nullopt;
        return std::make_pair(to_numpy(std::move(support)), to_numpy(std::move(image)));
    }
};

}  // namespace

void bind_partition(nb::module_ &m) {
    nb::class_<Partition>(m, "Partition")
        .def(nb::init<int32_t, In<uint64_t>, In<int32_t>, In<int32_t>>())
        .def("individualise", &Partition::individualise)
        .def("backtrack", &Partition::backtrack)
        .def("cell", &Partition::cell)
        .def("smallest", &Partition::smallest)
        .def("colours", &Partition::colours)
        .def("parts", &Partition::parts)
        .def("match", &Partition::match)
        .def_prop_ro("work", &Partition::work);
}
