// An equitable partition of a formula's literals, and the refinement of two copies of it side by side, which suggests
// a symmetry. Stopping once the copies differ only in singletons is due to Darga, Sakallah and Markov (saucy).
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include "detect/refine.hpp"

namespace {

// The graph has no weights. Where members of one colour differ in weight, it holds those of the least weight once,
// those of the next one twice, and so on. The weights themselves are in the constraint's colour.
void repeat_by_weight(const Clauses &clauses, int32_t c, const std::vector<int32_t> &vertex, const uint64_t *colours,
                      std::vector<int32_t> &members) {
    std::vector<std::tuple<uint64_t, int64_t, int32_t>> sorted;
    for (const int32_t &x : clauses[c])
        if (vertex[x] >= 0) sorted.emplace_back(colours[x], clauses.weight(x), vertex[x]);
    std::sort(sorted.begin(), sorted.end());
    members.clear();
    for (size_t i = 0, times = 0; i < sorted.size(); i++) {
        auto [colour, weight, v] = sorted[i];
        if (!i || colour != std::get<0>(sorted[i - 1])) times = 1;
        else times += weight != std::get<1>(sorted[i - 1]);
        members.insert(members.end(), times, v);
    }
}

class Partition {
    Graph graph;
    Colouring left, right;
    std::vector<int32_t> part_of;                     // for each vertex, or -1 if it is alone in its cell
    std::vector<std::pair<int32_t, int32_t>> shared;  // (clause, its part), unless no other clause has its colour
    std::vector<int32_t> part;                        // the vertices that are being worked on
    std::vector<size_t> levels;
    bool lagging = false;        // whether `right` has missed individualisations, which are cheaper to copy
    std::vector<int32_t> moved;  // the vertices whose cell differs between the copies
    std::vector<bool> is_moved;

    // A clause's literals that cannot move become part of its colour. If only one can, the clause only colours that one.
    std::vector<uint64_t> read(const Clauses &clauses, Span<int32_t> names, const uint64_t *colours) {
        std::vector<int32_t> vertex(clauses.points, -1), binary, members;
        std::vector<uint64_t> start;
        for (int32_t literal : names) vertex[literal] = graph.vertices++, start.push_back(colours[literal]);
        for (int32_t c = 0; c < clauses.count; c++) {
            members.clear();
            for (int32_t literal : clauses[c])
                if (vertex[literal] >= 0) members.push_back(vertex[literal]);
            if (members.empty()) continue;
            uint64_t colour = clauses.kind(c, colours);
            bool weighted = clauses.weights && clauses.bounds[c] > 1;
            for (const int32_t &literal : clauses[c])
                if (weighted || vertex[literal] < 0) colour += clauses.weighed(literal, mix(colours[literal]));
            if (weighted) repeat_by_weight(clauses, c, vertex, colours, members);
            if (members.size() == 1) start[members[0]] += mix(colour);
            else if (clauses[c].size() == 2 && clauses.bounds[c] == 1) binary.insert(binary.end(), members.begin(), members.end());
            else {
                graph.arena.insert(graph.arena.end(), {0, int32_t(members.size()), int32_t(colour), int32_t(colour >> 32)});
                graph.arena.insert(graph.arena.end(), members.begin(), members.end());
            }
        }
        if (graph.arena.size() > INT32_MAX) throw std::bad_alloc();
        graph.partners.fill(graph.vertices, [&](auto put) {
            for (size_t i = 0; i < binary.size(); i++) put(binary[i], binary[i ^ 1]);
        });
        graph.index_clauses([](int32_t) { return true; });
        ticks += clauses.starts[clauses.count] + 2 * (graph.arena.size() + binary.size());
        return start;
    }

    // Calls join(d) for each cell d that has some of these vertices but not all. A repeated vertex counts as "not all".
    template <class Join> void for_each_divided(Span<int32_t> vertices, std::vector<int32_t> &counts, Join join) {
        int32_t previous = -1;
        for (int32_t v : vertices) {
            int32_t &count = counts[left.cell[v]];
            count = v == previous || count < 0 ? -1 : count + 1;
            previous = v;
        }
        for (int32_t v : vertices) {
            int32_t d = left.cell[v];
            if (counts[d] && counts[d] != left.size[d] && left.size[d] > 1) join(d);
            counts[d] = 0;
        }
    }

    // Two cells constrain each other unless every possible clause between them is there, or none. The partition is
    // equitable, so one vertex speaks for its cell, and one clause for all of its colour.
    void find_parts() {
        UnionFind joined(graph.vertices);
        std::vector<int32_t> counts(graph.vertices), open;
        for (int32_t c = 0; c < graph.vertices; c += left.size[c]) {
            if (left.size[c] == 1) continue;
            joined.join(c, left.cell[left.order[c] ^ 1]);
            for_each_divided(graph.partners[left.order[c]], counts, [&](int32_t d) { joined.join(c, d); });
        }
        graph.for_each_clause([&](int32_t at) {
            int32_t first = -1;
            for_each_divided(graph.members(at), counts, [&](int32_t d) { joined.join(first = first < 0 ? d : first, d); });
            if (first >= 0) shared.emplace_back(at, first);
            graph.arena[at + Graph::VISITED] = first < 0 ? -1 : 0;
        });
        for (auto &clause : shared) clause.second = joined.find(clause.second);
        for (int32_t v = 0; v < graph.vertices; v++) part_of.push_back(left.alone(v) ? -1 : joined.find(left.cell[v]));
        // A clause that divides no cell never will. It may be long, so refinement is better off without it.
        graph.index_clauses([&](int32_t at) { return graph.arena[at + Graph::VISITED] == 0; });
        ticks += 3 * graph.arena.size();
    }

    void undo(size_t mark) { left.undo(mark), right.undo(mark); }

    void catch_up() {
        if (lagging) right.follow(left, part);
        lagging = false;
    }

    // Sends a to b, if refinement finds nothing against it.
    bool pair(int32_t a, int32_t b) {
        if (left.cell[a] != right.cell[b]) return false;
        size_t mark = left.splits.size();
        bool alike = left.separate(a) == right.separate(b);
        while (alike && !(left.is_stable() && right.is_stable())) alike = left.round() == right.round();
        if (!alike || left.splits.size() != right.splits.size() ||
            !std::equal(left.splits.begin() + mark, left.splits.end(), right.splits.begin() + mark))
            return undo(mark), false;
        for (size_t k = mark; k < left.splits.size(); k++) {
            int32_t c = left.splits[k].first;
            for (int32_t i = c; i < c + left.size[c]; i++)
                for (int32_t v : {left.order[i], right.order[i]})
                    if (!is_moved[v] && left.cell[v] != right.cell[v]) is_moved[v] = true, moved.push_back(v);
        }
        return true;
    }

    // Where x is known to go to v, sends v back to x: involutions are the most useful symmetries.
    bool close_a_cycle(int64_t limit) {
        for (size_t k = 0; k < moved.size() && ticks < limit; k++) {
            int32_t v = moved[k];
            if (!left.alone(v) && right.alone(v) && pair(v, left.order[right.cell[v]])) return true;
        }
        return false;
    }

    bool pair_anyhow(int32_t v, int64_t limit) {
        int32_t c = left.cell[v];
        std::vector<int32_t> images(right.order.begin() + c, right.order.begin() + c + right.size[c]);
        return std::any_of(images.begin(), images.end(), [&](int32_t w) { return ticks < limit && pair(v, w); });
    }

    // Pairs vertices off, fixing as many as it can, until every one that has moved is alone. The others are then taken
    // to be fixed. If `thorough`, it goes on until they are alone too.
    bool extend(int64_t limit, bool thorough) {
        auto is_open = [&](int32_t v) { return !left.alone(v); };
        for (auto next = part.begin(), unsettled = next; ticks < limit;) {
            ticks += moved.size() / 2;
            auto open = std::find_if(moved.begin(), moved.end(), is_open);
            if (open == moved.end()) {
                if (!thorough || (unsettled = std::find_if(unsettled, part.end(), is_open)) == part.end()) return true;
                open = unsettled;
            }
            int32_t v = *open;
            if (close_a_cycle(limit)) continue;
            bool fixed = false;
            auto from = next;
            for (; !fixed && next != part.end() && ticks < limit; next++) fixed = !left.alone(*next) && pair(*next, *next);
            ticks += (next - from) / 2;
            if (!fixed && !pair_anyhow(v, limit)) return false;
        }
        return false;
    }

public:
    Partition(nb::handle formula, In<int32_t> names, In<uint64_t> colours) : is_moved(names.size()) {
        Clauses clauses(formula);
        Unlocked unlocked;
        left.start(graph, read(clauses, span(names), colours.data()));
        find_parts();
        right = left;
    }

    Out<int32_t> parts() { return to_numpy(part_of); }

    Out<int32_t> cells() { return to_numpy(left.cell); }

    void focus(In<int32_t> vertices) {
        backtrack(0);
        part.assign(span(vertices).begin(), span(vertices).end());
    }

    void individualise(int32_t v) {
        Unlocked unlocked;
        levels.push_back(left.splits.size());
        left.separate(v), left.refine();
        lagging = true;
    }

    void backtrack(size_t level) {
        catch_up();
        if (level < levels.size()) undo(levels[level]), levels.resize(level);
    }

    Out<int32_t> cell(int32_t v) {
        auto first = left.order.begin() + left.cell[v];
        ticks += left.size[left.cell[v]];
        return to_numpy(std::vector<int32_t>(first, first + left.size[left.cell[v]]));
    }

    int32_t smallest() {
        int32_t best = -1;
        auto key = [&](int32_t v) { return std::make_pair(left.size[left.cell[v]], left.cell[v]); };
        ticks += part.size() / 2;
        for (int32_t v : part)
            if (!left.alone(v) && (best < 0 || key(v) < key(best))) best = v;
        return best;
    }

    bool tells_apart(int32_t a, int32_t b) {
        Unlocked unlocked;
        catch_up();
        size_t mark = left.splits.size();
        bool alike = pair(a, b);
        for (int32_t v : moved) is_moved[v] = false;
        moved.clear(), undo(mark);
        return !alike;
    }

    nb::tuple subgraph(In<int32_t> vertices) {
        std::vector<int32_t> number(graph.vertices, -1), tails, heads;
        std::vector<bool> wanted(graph.vertices);
        std::vector<uint64_t> colours;
        for (int32_t v : span(vertices)) number[v] = int32_t(colours.size()), colours.push_back(left.cell[v]), wanted[part_of[v]] = true;
        for (int32_t v : span(vertices))
            for (int32_t u : graph.partners[v])
                if (number[u] > number[v]) tails.push_back(number[v]), heads.push_back(number[u]);
        for (auto [at, own] : shared) {
            if (!wanted[own]) continue;
            for (int32_t v : graph.members(at))
                if (number[v] >= 0) tails.push_back(number[v]), heads.push_back(int32_t(colours.size()));
            colours.push_back(left.clause_colour(at) | uint64_t(1) << 63);
        }
        ticks += (graph.vertices + shared.size()) / 4 + 2 * tails.size();
        return nb::make_tuple(to_numpy(std::move(colours)), to_numpy(std::move(tails)), to_numpy(std::move(heads)));
    }

    std::optional<std::pair<Out<int32_t>, Out<int32_t>>> match(In<int32_t> points, In<int32_t> images,
                                                               int64_t allowance, bool thorough) {
        std::vector<int32_t> support, image;
        bool found = true;
        {
            Unlocked unlocked;
            catch_up();
            size_t mark = left.splits.size();
            int64_t limit = ticks + allowance;
            for (size_t i = 0; found && i < points.size(); i++) found = pair(points(i), images(i));
            found = found && extend(limit, thorough);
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
        .def(nb::init<nb::handle, In<int32_t>, In<uint64_t>>())
        .def("parts", &Partition::parts)
        .def("cells", &Partition::cells)
        .def("focus", &Partition::focus)
        .def("individualise", &Partition::individualise)
        .def("backtrack", &Partition::backtrack)
        .def("cell", &Partition::cell)
        .def("smallest", &Partition::smallest)
        .def("tells_apart", &Partition::tells_apart)
        .def("subgraph", &Partition::subgraph)
        .def("match", &Partition::match);
}
