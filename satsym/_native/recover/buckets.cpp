// What a piece means, by bucket elimination (Dechter): the clauses of some auxiliaries are conjoined, and those are
// quantified away at once. It is exact in any order, as meaning.cpp is. That one is faster while each auxiliary is a
// function of the inputs, but has to carry every free choice to the end. This one suits a tree with many such choices.
#include <set>
#include <utility>

#include "recover/diagram.hpp"

namespace {

constexpr int32_t GAP = Functions::GAP;

class Elimination {
    Functions &on;
    const Clauses &clauses;
    Lists occurrences;
    std::vector<bool> is_used;  // for each clause
    std::vector<Edge> results;  // of the buckets so far; ALWAYS once a later bucket has taken one in
    // For each auxiliary: the results that may depend on it, the auxiliaries that share a clause or a result with it,
    // and its height in the diagrams. Those lie just above the first input's, and are used again and again.
    std::vector<std::vector<int32_t>> results_of;
    std::vector<std::set<int32_t>> neighbours;
    std::vector<int32_t> heights, free_heights;
    std::set<std::pair<size_t, int32_t>> waiting;  // by their number of neighbours

    Edge literal(int32_t x) {
        int32_t v = x >> 1;
        if (v >= on.inputs && !heights[v]) {
            if (free_heights.empty()) Diagrams::give_up();
            heights[v] = free_heights.back(), free_heights.pop_back();
        }
        return on.variable(v < on.inputs ? v * GAP : heights[v]) ^ (x & 1);
    }

    Edge take_clause(int32_t c) {
        if (is_used[c]) return ALWAYS;
        Edge clause = NEVER;
        for (int32_t x : clauses[c]) clause = on.either(clause, literal(x));
        return is_used[c] = true, clause;
    }

    // The conjunction of all that is left of these auxiliaries, for some values of them.
    Edge quantified(const std::vector<int32_t> &bucket) {
        Edge own = ALWAYS, earlier = ALWAYS;
        for (int32_t v : bucket)
            for (int32_t x : {2 * v, 2 * v + 1})
                for (int32_t c : occurrences[x]) own = on.both(own, take_clause(c));
        std::vector<bool> goes(GAP);
        for (int32_t v : bucket) {
            for (int32_t r : results_of[v]) earlier = on.both(earlier, std::exchange(results[r], ALWAYS));
            if (heights[v]) goes[heights[v]] = true, free_heights.push_back(heights[v]);
        }
        return on.rebuilt(on.both(own, earlier), [&](int32_t at, Edge low, Edge high) {
            return at < GAP && goes[at] ? on.either(low, high) : on.node(at, low, high);
        });
    }

    // The auxiliary with the fewest neighbours goes, and with it those of them that have no other neighbours.
    void eliminate_some() {
        std::set<int32_t> scope = neighbours[waiting.begin()->second];
        scope.insert(waiting.begin()->second);
        ticks += 10 * scope.size() * scope.size(), on.check_deadline();
        std::vector<int32_t> bucket;
        for (int32_t v : scope)
            if (std::includes(scope.begin(), scope.end(), neighbours[v].begin(), neighbours[v].end())) bucket.push_back(v);
        for (int32_t v : bucket) waiting.erase({neighbours[v].size(), v}), scope.erase(v);
        results.push_back(quantified(bucket));
        for (int32_t u : scope) {
            results_of[u].push_back(int32_t(results.size()) - 1);
            waiting.erase({neighbours[u].size(), u});
            neighbours[u].insert(scope.begin(), scope.end());
            for (int32_t v : bucket) neighbours[u].erase(v);
            neighbours[u].erase(u);
            waiting.emplace(neighbours[u].size(), u);
        }
    }

public:
    Elimination(Functions &functions, const Clauses &piece)
        : on(functions), clauses(piece), is_used(piece.count), results_of(piece.points / 2), neighbours(results_of.size()),
          heights(results_of.size()) {
        occurrences.fill_with_occurrences(clauses);
        for (int32_t height = GAP - 1; height > 0; height--) free_heights.push_back(height);
        for (int32_t c = 0; c < clauses.count; c++) {
            ticks += 10 * clauses[c].size() * clauses[c].size(), on.check_deadline();
            for (int32_t x : clauses[c])
                for (int32_t y : clauses[c])
                    if (x >> 1 != y >> 1 && std::min(x, y) >> 1 >= on.inputs) neighbours[x >> 1].insert(y >> 1);
        }
        for (int32_t v = on.inputs; v < int32_t(neighbours.size()); v++) waiting.emplace(neighbours[v].size(), v);
    }

    Edge run() {
        while (!waiting.empty()) eliminate_some();
        Edge holds = ALWAYS;
        for (Edge result : results) holds = on.both(holds, result);
        for (int32_t c = 0; c < clauses.count; c++) holds = on.both(holds, take_clause(c));
        return holds;
    }
};

}  // namespace

Edge by_elimination(Functions &on, nb::handle piece) {
    Clauses clauses(piece);
    Unlocked unlocked;
    return Elimination(on, clauses).run();
}
