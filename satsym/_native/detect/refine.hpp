// Colour refinement on literals, with individualisation and undo.
//
// Two literals keep the same colour while they lie in equally many clauses of each colour, where a clause's colour is
// a hash of its literals' colours. So only the literals need a partition. When a cell splits, only the clauses of its
// smaller pieces are looked at again (Hopcroft's rule). A collision of hashes can only leave the partition coarser.
#pragma once

#include "arrays.hpp"

// The literals that may move, called vertices 0, 1, ..., where v ^ 1 is the negation of v, and the clauses on them.
struct Graph {
    // A clause is a run of `arena`: these fields, and then its vertices. One cache miss then fetches all of it.
    enum Field { VISITED, SIZE, COLOUR_LOW, COLOUR_HIGH, HEADER };

    int32_t vertices = 0;
    Lists partners;     // for each vertex, the other vertices of its binary clauses
    Lists occurrences;  // for each vertex, where its other clauses start in the arena
    Large<int32_t> arena;
    int32_t visit = 0;

    Span<int32_t> members(int32_t at) const { return {&arena[at] + HEADER, &arena[at] + HEADER + arena[at + SIZE]}; }
    uint64_t colour(int32_t at) const { return uint64_t(arena[at + COLOUR_HIGH]) << 32 | uint32_t(arena[at + COLOUR_LOW]); }

    template <class Use> void for_each_clause(Use use) const {
        for (size_t at = 0; at < arena.size(); at += HEADER + arena[at + SIZE]) use(int32_t(at));
    }

    template <class Wanted> void index_clauses(Wanted wanted) {
        occurrences.fill(vertices, [&](auto put) {
            for_each_clause([&](int32_t at) {
                if (wanted(at))
                    for (int32_t v : members(at)) put(v, at);
            });
        });
    }

    // A number that no clause's VISITED holds yet.
    int32_t next_visit() {
        if (visit == INT32_MAX) visit = 0, for_each_clause([&](int32_t at) { arena[at + VISITED] = 0; });
        return ++visit;
    }
};

// A cell is a range of `order`, named by its first position. Names do not depend on the numbering of vertices.
class Colouring {
    struct Vertex {
        uint64_t colour;  // a hash of its cell's name
        uint64_t key;     // what this round has learnt of it; 0 if nothing
    };
    Graph *graph;
    Large<Vertex> state;
    std::vector<int32_t> position, gathered, pending, hit, touched;
    std::vector<std::pair<uint64_t, int32_t>> sorted;
    size_t touches = 0;

    void name(int32_t v, int32_t c) { cell[v] = c, state[v].colour = mix(c); }

    // The lowest bit only says that the vertex was touched, so the order of the additions does not matter.
    void touch(int32_t v, uint64_t hash) {
        touched[touches] = v;
        touches += !state[v].key;
        state[v].key = (state[v].key + (hash << 1)) | 1;
    }

    // Tells the neighbours of the pending vertices of their new colours.
    void spread() {
        int32_t visit = graph->next_visit(), *arena = graph->arena.data();
        int64_t steps = 0;
        for (size_t i = 0; i < pending.size(); i++) {
            if (i + 4 < pending.size())
                for (int32_t at : graph->occurrences[pending[i + 4]]) prefetch(arena + at);
            int32_t v = pending[i];
            uint64_t colour = state[v].colour;
            touch(v ^ 1, mix(colour));
            for (int32_t u : graph->partners[v]) touch(u, colour);
            for (int32_t at : graph->occurrences[v]) {
                if (arena[at + Graph::VISITED] == visit) continue;
                arena[at + Graph::VISITED] = visit;
                uint64_t hash = clause_colour(at);
                for (int32_t u : graph->members(at)) touch(u, hash);
                steps += graph->members(at).size();
            }
            steps += 8 + graph->partners[v].size() + graph->occurrences[v].size();
        }
        pending.clear();
        ticks += steps;
    }

    // Touched vertices gather at the end of their cell, so that a split costs only their number.
    // Returns a hash of what the singletons were told, which splits nothing but shows when two copies disagree.
    uint64_t gather() {
        uint64_t trace = 0;
        for (size_t i = 0; i < touches; i++) {
            int32_t v = touched[i], c = cell[v];
            if (size[c] == 1) {
                trace += mix(state[v].key + c), state[v].key = 0;
                continue;
            }
            if (!gathered[c]) hit.push_back(c);
            int32_t at = c + size[c] - ++gathered[c], other = order[at];
            order[position[v]] = other, position[other] = position[v];
            order[at] = v, position[v] = at;
        }
        ticks += 3 * touches + 12 * hit.size();
        touches = 0;
        return trace;
    }

    // Returns a hash of the pieces.
    uint64_t split(int32_t c) {
        int32_t end = c + size[c], first = end - gathered[c];
        gathered[c] = 0;
        auto lower = [&](int32_t a, int32_t b) { return state[a].key < state[b].key; };
        if (!std::is_sorted(order.begin() + first, order.begin() + end, lower)) {
            sorted.clear();
            for (int32_t i = first; i < end; i++) sorted.emplace_back(state[order[i]].key, order[i]);
            std::sort(sorted.begin(), sorted.end());
            for (int32_t i = first; i < end; i++) position[order[i] = sorted[i - first].second] = i;
            ticks += 8 * sorted.size();
        }
        uint64_t trace = 0;
        if (first > c) size[c] = first - c;
        for (int32_t i = first, j; i < end; i = j) {
            uint64_t key = state[order[i]].key;
            for (j = i; j < end && state[order[j]].key == key; j++) name(order[j], i), state[order[j]].key = 0;
            size[i] = j - i;
            if (i > c) splits.emplace_back(i, c);
            trace += mix(key + i);
        }
        int32_t largest = c;
        for (int32_t i = c; i < end; i += size[i])
            if (size[i] > size[largest]) largest = i;
        for (int32_t i = c; i < end; i += size[i])
            if (i != largest) pending.insert(pending.end(), order.begin() + i, order.begin() + i + size[i]);
        return trace;
    }

    // Splits the touched cells, and returns a hash of all that happened.
    uint64_t split_touched() {
        uint64_t trace = gather();
        std::sort(hit.begin(), hit.end());
        for (int32_t c : hit) trace += split(c);
        hit.clear();
        return trace;
    }

public:
    std::vector<int32_t> order, cell, size;
    std::vector<std::pair<int32_t, int32_t>> splits;  // (new cell, the cell that it left)

    void start(Graph &on, const std::vector<uint64_t> &colours) {
        graph = &on;
        int32_t n = on.vertices;
        if (!n) return;
        for (auto *array : {&position, &gathered, &order, &cell, &size}) array->resize(n);
        state.resize(n), touched.resize(n + 1);
        for (int32_t v = 0; v < n; v++) order[v] = position[v] = v, name(v, 0), touch(v, colours[v]);
        size[0] = n;
        split_touched();
        // Nothing is known to be even yet, so no piece may be left out.
        pending = order;
        refine();
        splits = {}, sorted = {};
    }

    bool alone(int32_t v) const { return size[cell[v]] == 1; }

    uint64_t clause_colour(int32_t at) const {
        uint64_t sum = graph->colour(at);
        for (int32_t v : graph->members(at)) sum += state[v].colour;
        return mix(sum);
    }

    // Refinement is `separate` and then `round` until `is_stable`. Both return a hash of what they did, so two copies
    // can be refined in step, and given up as soon as they differ.
    uint64_t separate(int32_t v) { return touch(v, 1), split_touched(); }
    uint64_t round() { return spread(), split_touched(); }
    bool is_stable() const { return pending.empty(); }

    void refine() {
        while (!is_stable()) round();
    }

    // Becomes a copy of the other colouring, from which it differs only on these vertices.
    void follow(const Colouring &other, const std::vector<int32_t> &vertices) {
        for (int32_t v : vertices) {
            int32_t at = position[v] = other.position[v];
            order[at] = v, size[at] = other.size[at], name(v, other.cell[v]);
        }
        splits = other.splits;
        ticks += 2 * vertices.size();
    }

    void undo(size_t mark) {
        pending.clear();
        for (; splits.size() > mark; splits.pop_back()) {
            auto [c, parent] = splits.back();
            for (int32_t i = c; i < c + size[c]; i++) name(order[i], parent);
            size[parent] += size[c];
            ticks += size[c];
        }
    }
};
