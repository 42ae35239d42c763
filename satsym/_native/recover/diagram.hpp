// Reduced ordered binary decision diagrams (Bryant), with complemented edges.
//
// A function is an edge: twice a node's number, plus 1 if it is negated. Equal functions are equal edges. There is one
// small store for each block of clauses, and it is thrown away whole, so nothing is ever collected.
#pragma once

#include <stdexcept>

#include "arrays.hpp"

using Edge = uint32_t;
constexpr Edge NEVER = 0, ALWAYS = 1;

class Diagrams {
    struct Node {
        int32_t height;  // of its variable; higher ones are tested first
        Edge low, high;  // `low` is never negated
    };
    struct Cached {
        Edge f = 0, g = 0, result = 0;
    };
    static constexpr int64_t STEP = 10;  // the ticks of one step of a recursion, while the tables fit the cache
    static constexpr size_t CACHED_NODES = 1 << 15;
    static constexpr size_t MOST_NODES = 1 << 22;

    std::vector<Node> nodes{{-1, 0, 0}};
    std::vector<uint32_t> table = std::vector<uint32_t>(256);
    std::vector<Cached> cache = std::vector<Cached>(256);

    static size_t hash(uint64_t a, uint64_t b) { return ((a << 32 | b) * 0x9e3779b97f4a7c15) >> 36; }
    static size_t hash(const Node &node) { return hash(node.low + uint32_t(node.height) * 0x85ebca6bu, node.high); }

    uint32_t &slot(const Node &wanted) {
        for (size_t i = hash(wanted);; i++) {
            uint32_t &n = table[i & (table.size() - 1)];
            if (!n || (nodes[n].low == wanted.low && nodes[n].high == wanted.high && nodes[n].height == wanted.height)) return n;
        }
    }

    void grow() {
        if (nodes.size() > MOST_NODES) give_up();
        table.assign(4 * table.size(), 0);
        for (uint32_t n = 1; n < nodes.size(); n++) slot(nodes[n]) = n;
        std::vector<Cached> old(table.size() / 2);
        cache.swap(old);
        for (Cached entry : old) cached(entry.f, entry.g) = entry;
    }

    Cached &cached(Edge f, Edge g) { return cache[hash(f, g) & (cache.size() - 1)]; }

public:
    int64_t deadline = INT64_MAX;  // on the work clock

    [[noreturn]] static void give_up() { throw std::overflow_error("the diagram is too large"); }

    void check_deadline() const {
        if (ticks > deadline) give_up();
    }

    void step() { ticks += nodes.size() < CACHED_NODES ? STEP : 3 * STEP, check_deadline(); }

    int32_t height(Edge f) const { return nodes[f >> 1].height; }

    // The function when the variable at this height, which none of f's is above, has this value.
    Edge child(Edge f, int32_t at, bool value) const {
        const Node &node = nodes[f >> 1];
        return node.height == at ? (value ? node.high : node.low) ^ (f & 1) : f;
    }

    Edge node(int32_t at, Edge low, Edge high) {
        if (low == high) return low;
        Edge negated = low & 1;
        Node wanted{at, low ^ negated, high ^ negated};
        if (2 * nodes.size() > table.size()) grow();
        uint32_t &n = slot(wanted);
        if (!n) n = uint32_t(nodes.size()), nodes.push_back(wanted);
        return 2 * n + negated;
    }

    Edge variable(int32_t at) { return node(at, NEVER, ALWAYS); }

    Edge both(Edge f, Edge g) {
        if (f > g) std::swap(f, g);
        if (f == NEVER || f == (g ^ 1)) return NEVER;
        if (f == ALWAYS || f == g) return g;
        if (Cached &known = cached(f, g); known.f == f && known.g == g) return known.result;
        step();
        int32_t at = std::max(height(f), height(g));
        Edge low = both(child(f, at, false), child(g, at, false));
        Edge result = node(at, low, both(child(f, at, true), child(g, at, true)));
        cached(f, g) = {f, g, result};
        return result;
    }

    Edge either(Edge f, Edge g) { return both(f ^ 1, g ^ 1) ^ 1; }

    // As `both(f, g ^ 1) == NEVER`, but it stops at the first counterexample.
    bool implies(Edge f, Edge g) {
        Edge a = std::min(f, g ^ 1), b = std::max(f, g ^ 1);
        if (a == NEVER || f == g) return true;
        if (a == ALWAYS || a == b) return false;
        if (Cached &known = cached(a, b); known.f == a && known.g == b) return known.result == NEVER;
        step();
        int32_t at = std::max(height(f), height(g));
        if (!implies(child(f, at, false), child(g, at, false)) || !implies(child(f, at, true), child(g, at, true))) return false;
        cached(a, b) = {a, b, NEVER};
        return true;
    }

    // The edges that can be reached from f, children first, and for each the places of its two children in this list.
    // It starts with NEVER and ALWAYS, and ends with f unless that is constant.
    struct Entry {
        Edge edge;
        int32_t height, low, high;
    };
    std::vector<Entry> listed(Edge f) {
        std::vector<Entry> list{{NEVER, -1, 0, 0}, {ALWAYS, -1, 1, 1}};
        place.resize(2 * nodes.size());
        enter(f, list);
        for (const Entry &entry : list) place[entry.edge] = 0;
        return list;
    }

    // Builds f again, with join(height, low, high) in the place of each node.
    template <class Join> Edge rebuilt(Edge f, Join join) {
        std::vector<Edge> results{NEVER, ALWAYS};
        for (const Entry &entry : listed(f))
            if (entry.height >= 0) results.push_back(join(entry.height, results[entry.low], results[entry.high]));
        return f <= ALWAYS ? f : results.back();
    }

private:
    std::vector<int32_t> place;

    int32_t enter(Edge f, std::vector<Entry> &list) {
        if (f <= ALWAYS) return int32_t(f);
        if (place[f]) return place[f];
        ticks += STEP;
        int32_t at = height(f), low = enter(child(f, at, false), list), high = enter(child(f, at, true), list);
        list.push_back({f, at, low, high});
        return place[f] = int32_t(list.size()) - 1;
    }
};

// Functions of some inputs. Input i has the literals 2i and 2i + 1, and the height i * GAP. The heights in between are
// for variables that are needed only while a function is computed.
struct Functions : Diagrams {
    static constexpr int32_t GAP = 1024;
    static constexpr int32_t MOST_INPUTS = 20000;  // the recursions go as deep as there are inputs
    int32_t inputs = 0;
};

Edge meaning(Functions &on, nb::handle block, int32_t most_choices, int64_t pace);
Edge by_elimination(Functions &on, nb::handle piece);
