// Colour refinement to the coarsest equitable partition (Hopcroft's rule), with individualisation and undo.
#pragma once

#include "arrays.hpp"

// The first `literals` vertices come in pairs v, v ^ 1, joined by an edge of a kind of its own.
struct Graph {
    int32_t vertices, literals;
    Lists neighbours;
};

// A cell is a range of `order`, named by its first position. Names do not depend on the numbering of vertices.
class Colouring {
    const Graph *graph;
    std::vector<int32_t> position, count, touched, queue, splitter, hit;
    std::vector<bool> queued;
    uint64_t trace = 0;

    void enqueue(int32_t c) {
        if (!queued[c]) queued[c] = true, queue.push_back(c);
    }

    void place(int32_t v, int32_t at) {
        int32_t other = order[at];
        order[position[v]] = other, position[other] = position[v];
        order[at] = v, position[v] = at;
    }

    // Touched vertices gather at the end of their cell, so that a split costs only their number.
    void touch(int32_t v, int32_t weight) {
        int32_t c = cell[v];
        if (size[c] == 1) return;
        if (!count[v]) {
            if (!touched[c]) hit.push_back(c);
            place(v, c + size[c] - ++touched[c]);
        }
        count[v] += weight;
    }

    void split(int32_t c) {
        int32_t end = c + size[c], first = end - touched[c];
        touched[c] = 0;
        auto fewer = [&](int32_t a, int32_t b) { return count[a] < count[b]; };
        if (!std::is_sorted(order.begin() + first, order.begin() + end, fewer)) {
            std::sort(order.begin() + first, order.begin() + end, fewer);
            for (int32_t i = first; i < end; i++) position[order[i]] = i;
            work += 4 * (end - first);
        }
        if (first > c) size[c] = first - c;
        for (int32_t i = first, j; i < end; i = j) {
            int32_t weight = count[order[i]];
            for (j = i; j < end && count[order[j]] == weight; j++) cell[order[j]] = i, count[order[j]] = 0;
            size[i] = j - i;
            if (i > c) splits.emplace_back(i, c);
            trace = mix(trace + uint64_t(i) * 0x100000001 + weight);
        }
        int32_t skip = c;
        if (!queued[c])
            for (int32_t i = c; i < end; i += size[i])
                if (size[i] > size[skip]) skip = i;
        for (int32_t i = c; i < end; i += size[i])
            if (i != skip) enqueue(i);
    }

    void split_all_hit() {
        std::sort(hit.begin(), hit.end());
        work += 4 * hit.size();
        for (int32_t c : hit) split(c);
        hit.clear();
    }

    void refine() {
        for (size_t next = 0; next < queue.size(); next++) {
            int32_t c = queue[next];
            queued[c] = false;
            splitter.assign(order.begin() + c, order.begin() + c + size[c]);
            for (int32_t v : splitter) {
                work += 2 + graph->neighbours[v].size();
                for (int32_t u : graph->neighbours[v]) touch(u, 2);
                if (v < graph->literals) touch(v ^ 1, 1);
            }
            split_all_hit();
        }
        queue.clear();
    }

public:
    std::vector<int32_t> order, cell, size;
    std::vector<std::pair<int32_t, int32_t>> splits;  // (new cell, the cell that it left)
    int64_t work = 0;

    void start(const Graph &on, const uint64_t *colours) {
        graph = &on;
        int32_t n = on.vertices;
        for (auto *array : {&position, &count, &touched, &order, &cell, &size}) array->resize(n);
        queued.resize(n);
        std::vector<std::pair<uint64_t, int32_t>> sorted(n);
        for (int32_t v = 0; v < n; v++) sorted[v] = {colours[v], v};
        std::sort(sorted.begin(), sorted.begin() + on.literals);
        std::sort(sorted.begin() + on.literals, sorted.end());
        for (int32_t i = 0, c = 0; i < n; i++) {
            if (i == on.literals || sorted[i].first != sorted[c].first) c = i;
            int32_t v = order[i] = sorted[i].second;
            position[v] = i, cell[v] = c, size[c]++;
            enqueue(c);
        }
        refine();
        splits = {};
    }

    bool alone(int32_t v) const { return size[cell[v]] == 1; }

    // Returns a hash of what happened, equal for two vertices that a symmetry exchanges.
    uint64_t individualise(int32_t v) {
        trace = 0;
        touch(v, 1);
        split_all_hit();
        refine();
        return trace;
    }

    void undo(size_t mark) {
        for (; splits.size() > mark; splits.pop_back()) {
            auto [c, parent] = splits.back();
            for (int32_t i = c; i < c + size[c]; i++) cell[order[i]] = parent;
            size[parent] += size[c];
        }
    }
};
