// MMC for a whole group: is there an element that makes an assignment smaller? docs/exact-mmc.md explains the search.
//
// Assignments are compared along an order of literals, with false before true. The terms here are:
//
//   point   a literal, numbered from 0. The group permutes the points
//   mark    a literal of the order that the assignment makes false. They are m1, m2, ... in that order
//   image   the assignment after some element of the group has been applied
//   node    an image in which the first k marks are false too, so that it ties with the assignment so far
//   rung    a group that permutes the first k marks among themselves. The rungs for k = 0, 1, ... are the ladder
//   fused   marks that a rung's group exchanges. It does not matter which of them an image matches first
//
// An image is smaller exactly if it makes some true literal x of the order false, and also all the marks before x. So
// the search goes down one mark at a time. It keeps the nodes of that depth, one for each set of images that the rung's
// group maps to one another, and asks whether that group can make such an x false in one of them.
#pragma once

#include "groups/chain.hpp"

// The first step, where the group has flips: elements that only negate variables. It solves for those, and branches
// on their cosets. satsym/mmc/linear_step.py explains it.
struct LinearStep {
    // The literals that flips can negate independently. They are made false at once, and `marks` leaves them out.
    std::vector<int32_t> pivots;
    // For each, the variables of the flip that negates it, but no other pivot and nothing before it.
    std::vector<std::vector<int32_t>> flipped;
    // For each set of variables that the group can send to the pivots' variables, one element that does.
    std::vector<Permutation> cosets;
};

class Minimality {
public:
    enum Verdict { LEAST, SMALLER, UNDECIDED };

private:
    static constexpr int32_t NEVER = INT32_MAX, FUSED = NEVER - 1;

    // A rung depends on the marks so far alone, so tests of assignments that begin alike share it.
    struct Rung {
        // The last mark's orbit under the group of the rung before.
        std::shared_ptr<Level> level;
        // It permutes the marks so far. Images that differ by it are searched as one.
        Chain group;
        // For each point, the earliest place in the order that the group can send it to. The marks so far cannot make
        // an image smaller, and have NEVER. Those that are fused with the last one have FUSED.
        std::vector<int32_t> earliest;
        // The memory that the ladder takes up to here.
        size_t entries;
        // Whether the last mark continues a run: it comes right after the one before, is fused with it, and must be
        // matched by a point that could have matched that one too.
        // If the variables are a graph's edges, those at its first vertex are a run.
        bool continues;
    };

    // The members `falses` and `images`, below, hold the assignment's false literals and where each node sends them.
    struct Node {
        // `chosen` is the index in `falses` of the literal that was sent to the last mark, or at depth 0 a coset's.
        int32_t parent, chosen;
        // The largest such index on the way here. If it is small, the node has matched the first marks with nothing but
        // one another, and so shows an element for the next rung.
        int32_t reach;
    };

    size_t degree, most_entries;
    std::vector<int32_t> order, place;
    // The points that some element sends into the order. No other can matter.
    std::vector<int32_t> relevant;
    LinearStep linear;
    std::vector<int32_t> pivot_number;
    std::vector<Rung> ladder;

    // Of the current test. The horizon is the place of the order's first unset literal, where the comparison ends.
    // `falses` lists the pivots, the marks, and then the remaining false points.
    const int8_t *values = nullptr;
    int32_t horizon = 0;
    std::vector<int32_t> falses, marks, images, next_images, on_offer;
    std::vector<Node> nodes;
    std::vector<uint8_t> negated;
    size_t first_node = 0, depth = 0;
    int32_t witness_node = 0, witness_point = 0;
    int64_t ties = 0;

    int32_t *image(size_t node) { return images.data() + (node - first_node) * falses.size(); }

    void read(const int8_t *given) {
        values = given;
        for (horizon = 0; size_t(horizon) < order.size() && values[order[horizon]];) horizon++;
        marks.clear();
        for (int32_t i = 0; i < horizon; i++)
            if (values[order[i]] < 0 && pivot_number[order[i] >> 1] < 0) marks.push_back(order[i]);
        falses = linear.pivots;
        falses.insert(falses.end(), marks.begin(), marks.end());
        for (int32_t x : relevant)
            if (values[x] < 0 && place[x] >= horizon && pivot_number[x >> 1] < 0) falses.push_back(x);
        ticks += 20 + order.size() + relevant.size();
    }

    // The place in the order of the next mark, once so many have been matched.
    int32_t limit(size_t after) const { return after < marks.size() ? place[marks[after]] : horizon; }

    void add_rung(std::shared_ptr<Level> level, Chain group) {
        UnionFind orbits = group.orbits();
        std::vector<int32_t> earliest(degree, NEVER);
        for (size_t i = order.size(); i-- > 0;) earliest[orbits.find(order[i])] = int32_t(i);
        for (int32_t pivot : linear.pivots) earliest[orbits.find(pivot)] = NEVER;
        for (size_t i = 0; i < ladder.size(); i++) earliest[orbits.find(marks[i])] = NEVER;
        if (level) earliest[orbits.find(level->base)] = FUSED;
        for (size_t x = 0; x < degree; x++) earliest[x] = earliest[orbits.find(int32_t(x))];
        ticks += 3 * degree;
        size_t entries = degree + group.entries() + (level ? ladder.back().entries + degree * level->orbit.size() : 0);
        bool continues = ladder.size() > 1 && continues_run(*level, earliest);
        ladder.push_back({std::move(level), std::move(group), std::move(earliest), entries, continues});
    }

    bool continues_run(const Level &level, const std::vector<int32_t> &earliest) const {
        const Rung &before = ladder.back();
        auto stays_fused = [&](int32_t x) { return before.earliest[x] != FUSED || earliest[x] == FUSED; };
        auto was_on_offer = [&](int32_t x) { return before.level->has(x); };
        return place[level.base] == place[before.level->base] + 1 &&
               std::all_of(falses.begin(), falses.end(), stays_fused) &&
               std::all_of(level.orbit.begin(), level.orbit.end(), was_on_offer);
    }

    bool has_rung(size_t i) const { return i < ladder.size() && i <= marks.size() && ladder[i].level->base == marks[i - 1]; }

    // Sets `negated` to the one flip after which the coset's image has all pivots false. Returns whether there is one.
    bool solve_flips(const Permutation &coset, int32_t &reach) {
        size_t found = 0;
        negated.assign(degree / 2, 0);
        for (size_t k = 0; k < falses.size(); k++)
            if (int32_t x = coset[falses[k]], i = pivot_number[x >> 1]; i >= 0) {
                found++, reach = int32_t(k);
                if (x == linear.pivots[i]) continue;
                for (int32_t v : linear.flipped[i]) negated[v] ^= 1;
                ticks += linear.flipped[i].size() / 2;
            }
        ticks += falses.size();
        return found == linear.pivots.size();
    }

    void take_linear_step() {
        nodes.clear(), images.clear();
        first_node = depth = 0;
        for (size_t i = 0; i < linear.cosets.size(); i++)
            if (int32_t reach = -1; solve_flips(linear.cosets[i], reach)) {
                nodes.push_back({-1, int32_t(i), reach});
                for (int32_t x : falses) images.push_back(linear.cosets[i][x] ^ negated[linear.cosets[i][x] >> 1]);
            }
    }

    // The element that makes a node's image of the assignment. `rungs` is the node's depth.
    Permutation element(int32_t node, size_t rungs) {
        std::vector<int32_t> chosen(rungs + 1);
        for (size_t i = rungs + 1; i-- > 0; node = nodes[node].parent) chosen[i] = nodes[node].chosen;
        Permutation g = linear.cosets[chosen[0]];
        int32_t reach;
        solve_flips(g, reach);
        for (int32_t &x : g) x ^= negated[x >> 1];
        for (size_t i = 1; i <= rungs; i++) follow(g, ladder[i].level->back(g[falses[chosen[i]]]));
        return g;
    }

    // Adds the rung for one more mark. Its group holds the new mark's stabiliser in the present one, and also the
    // elements that exchange the new mark with an earlier one. The present nodes show which those are.
    void climb() {
        auto [level, group] = ladder.back().group.split(marks[depth]);
        auto fused = std::make_shared<Level>(degree, marks[depth]);
        int32_t own = int32_t(linear.pivots.size() + depth);
        // Once the stabiliser is trivial nothing is left to branch on, and a larger group would only cost time.
        for (size_t node = first_node; node < nodes.size() && !group.levels.empty(); node++)
            for (int32_t k = 0; k < own && nodes[node].reach <= own; k++)
                if (level->has(image(node)[k])) {
                    Permutation g = element(int32_t(node), depth);
                    follow(g, level->back(image(node)[k]));
                    fused->put(falses[k], g);
                    fused->generators.push_back(std::move(g));
                }
        if (fused->orbit.size() > 1) group.levels.insert(group.levels.begin(), fused);
        add_rung(level, std::move(group));
    }

    // Goes on to the images that also keep the next mark. Returns false if the clock passes the deadline.
    bool descend(int64_t deadline) {
        const Rung &rung = ladder[depth + 1];
        const int32_t *earliest = rung.earliest.data();
        size_t size = falses.size(), last_node = nodes.size();
        // The start of a run can be matched in exponentially many ways. Most leave too few literals for the marks that
        // are still to come, and are skipped.
        size_t to_come = 0;
        while (has_rung(depth + 2 + to_come) && ladder[depth + 2 + to_come].continues) to_come++;
        next_images.clear(), on_offer.resize(size);
        for (size_t node = first_node; node < last_node && ticks < deadline; node++) {
            const int32_t *from = image(node);
            size_t offers = 0;
            for (size_t k = 0; k < size; k++) on_offer[offers] = int32_t(k), offers += rung.level->has(from[k]);
            ticks += size;
            for (size_t i = 0; i + to_come < offers; i++) {
                size_t k = on_offer[i];
                const int32_t *back = rung.level->back(from[k]);
                // The same literals can be matched to fused marks in any sequence, and each gives the same node. Only
                // the sequence in which they stand in `falses` is followed.
                size_t later = k + 1;
                while (later < size && earliest[back[from[later]]] != FUSED) later++;
                ticks += later - k;
                if (later < size) continue;
                nodes.push_back({int32_t(node), int32_t(k), std::max(nodes[node].reach, int32_t(k))});
                next_images.resize(next_images.size() + size);
                int32_t *to = &next_images.back() + 1 - size;
                for (size_t j = 0; j < size; j++) to[j] = back[from[j]];
                ticks += size;
            }
        }
        images.swap(next_images);
        first_node = last_node, depth++;
        return ticks < deadline;
    }

    // Whether the rung's group can move a false literal of some image to a true one before the next mark.
    bool finds_earlier_mark() {
        const int32_t *earliest = ladder[depth].earliest.data();
        int32_t before = limit(depth);
        for (size_t i = 0; i < images.size(); i++)
            if (earliest[images[i]] < before) {
                witness_node = int32_t(first_node + i / falses.size()), witness_point = images[i];
                return true;
            }
        return false;
    }

    // With no group left, each image is compared with the assignment as it is.
    Verdict compare_images() {
        ties = 0;
        for (size_t node = first_node; node < nodes.size(); node++) {
            int32_t gained = horizon, kept = 0;
            Span<int32_t> points{image(node), image(node) + falses.size()};
            for (int32_t x : points)
                if (values[x] > 0) gained = std::min(gained, place[x]);
            for (int32_t x : points) kept += place[x] < gained && pivot_number[x >> 1] < 0;
            ticks += 2 * falses.size();
            if (size_t(kept) < marks.size() && place[marks[kept]] < gained) continue;
            if (gained == horizon) ties++;
            else return witness_node = int32_t(node), witness_point = order[gained], SMALLER;
        }
        return LEAST;
    }

public:
    // `stabiliser` is the group of the set of pivots, and so the whole group if there are none.
    Minimality(std::vector<int32_t> order_, LinearStep linear_, Chain stabiliser, size_t most_entries)
        : degree(stabiliser.degree), most_entries(most_entries), order(std::move(order_)), place(degree, NEVER),
          linear(std::move(linear_)), pivot_number(degree / 2, -1) {
        for (size_t i = 0; i < order.size(); i++) place[order[i]] = int32_t(i);
        for (size_t i = 0; i < linear.pivots.size(); i++) pivot_number[linear.pivots[i] >> 1] = int32_t(i);
        UnionFind orbits = stabiliser.orbits();
        for (const Permutation &g : linear.cosets)
            for (size_t x = 0; x < degree; x++) orbits.join(int32_t(x), g[x]);
        for (const auto &variables : linear.flipped)
            for (int32_t v : variables) orbits.join(2 * v, 2 * v + 1);
        std::vector<bool> meets(degree);
        for (int32_t x : order) meets[orbits.find(x)] = true;
        for (size_t x = 0; x < degree; x++)
            if (meets[orbits.find(int32_t(x))]) relevant.push_back(int32_t(x));
        add_rung(nullptr, std::move(stabiliser));
    }

    size_t size() const { return order.size(); }
    const std::vector<int32_t> &points_that_matter() const { return relevant; }

    // `given` holds 1, -1 or 0 for each point. The comparison ends at the first unset literal of the order.
    Verdict test(const int8_t *given, int64_t allowance) {
        read(given);
        witness_node = -1;
        for (int32_t pivot : linear.pivots)
            if (values[pivot] >= 0) return witness_point = pivot, values[pivot] ? SMALLER : UNDECIDED;
        int64_t deadline = ticks + allowance;
        for (take_linear_step(); !ladder[depth].group.levels.empty();) {
            if (finds_earlier_mark()) return SMALLER;
            if (depth == marks.size()) return ties = int64_t(nodes.size() - first_node), LEAST;
            if (!has_rung(depth + 1)) {
                if (ladder[depth].entries > most_entries) return UNDECIDED;
                ladder.erase(ladder.begin() + depth + 1, ladder.end());
                // The next tests will use the rung too, so it is not charged to this one.
                int64_t before = ticks;
                climb();
                deadline += ticks - before;
            }
            if (!descend(deadline)) return UNDECIDED;
        }
        return compare_images();
    }

    // After SMALLER: an element g such that the assignment x -> value(g(x)) is smaller.
    Permutation witness() {
        Permutation g = identity(degree);
        if (witness_node < 0) {
            for (int32_t v : linear.flipped[pivot_number[witness_point >> 1]]) std::swap(g[2 * v], g[2 * v + 1]);
            return g;
        }
        g = element(witness_node, depth);
        const Rung &rung = ladder[depth];
        if (!rung.group.levels.empty()) follow(g, rung.group.split(order[rung.earliest[witness_point]]).first->back(witness_point));
        return inverse(g.data(), degree);
    }

    // After LEAST on a total assignment: numbers whose product is the order of its stabiliser.
    void append_stabiliser(std::vector<int64_t> &factors) const {
        factors.push_back(ties);
        for (const auto &level : ladder[depth].group.levels) factors.push_back(int64_t(level->orbit.size()));
    }
};
