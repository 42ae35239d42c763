// Stabiliser chains, by the Schreier-Sims algorithm. A permutation is the array of its images.
#pragma once

#include <cmath>
#include <memory>
#include <numeric>

#include "arrays.hpp"

using Permutation = std::vector<int32_t>;

inline Permutation identity(size_t degree) {
    Permutation g(degree);
    std::iota(g.begin(), g.end(), 0);
    return g;
}

// Replaces g by "first g, then h".
inline void follow(Permutation &g, const int32_t *h) {
    for (int32_t &image : g) image = h[image];
    ticks += g.size() / 2;
}

inline Permutation inverse(const int32_t *g, size_t degree) {
    Permutation result(degree);
    for (size_t x = 0; x < degree; x++) result[g[x]] = int32_t(x);
    return result;
}

using Matrix = nb::ndarray<const int32_t, nb::ndim<2>, nb::c_contig>;

inline std::vector<Permutation> rows_of(const Matrix &matrix) {
    std::vector<Permutation> rows;
    for (size_t i = 0, n = matrix.shape(1); i < matrix.shape(0); i++) rows.emplace_back(matrix.data() + i * n, matrix.data() + (i + 1) * n);
    return rows;
}

// The orbit of a base point, and for each of its points an element that sends that point back to the base.
class Level {
    size_t degree;
    std::vector<int32_t> place, elements;

public:
    int32_t base;
    std::vector<int32_t> orbit;
    std::vector<Permutation> generators;

    Level(size_t degree, int32_t base) : degree(degree), place(degree, -1), base(base) { put(base, identity(degree)); }

    bool has(int32_t point) const { return place[point] >= 0; }
    const int32_t *back(int32_t point) const { return &elements[place[point] * degree]; }

    void put(int32_t point, const Permutation &back) {
        place[point] = int32_t(orbit.size());
        orbit.push_back(point);
        elements.insert(elements.end(), back.begin(), back.end());
        ticks += degree;
    }

    // Closes the orbit under one more generator, unless the clock passes the deadline.
    void add(Permutation generator, int64_t deadline) {
        generators.push_back(std::move(generator));
        Permutation element(degree);
        for (size_t i = 0; i < orbit.size() && ticks < deadline; i++)
            for (const Permutation &g : generators)
                if (int32_t image = g[orbit[i]]; !has(image)) {
                    const int32_t *known = back(orbit[i]);
                    for (size_t x = 0; x < degree; x++) element[g[x]] = known[x];
                    put(image, element);
                }
    }
};

// Each level's group is the stabiliser of the earlier base points. Chains of subgroups share their levels.
class Chain {
    // A chain that lacks anything is smaller by a factor of at least 1 + 1 / degree, so logarithms can tell.
    static constexpr double TOLERANCE = 1e-9;
    // So many random elements in a row that bring nothing new make it likely that a chain is complete.
    static constexpr int CONFIDENCE = 12;

    // Divides g by the levels from `first` on, and adds what is left. Returns whether anything was.
    bool absorb(Permutation g, size_t first, int64_t deadline) {
        size_t i = first;
        for (; i < levels.size() && levels[i]->has(g[levels[i]->base]); i++)
            if (int32_t image = g[levels[i]->base]; image != levels[i]->base) follow(g, levels[i]->back(image));
        if (i == levels.size()) {
            int32_t moved = 0;
            while (size_t(moved) < degree && g[moved] == moved) moved++;
            ticks += moved / 4;
            if (size_t(moved) == degree) return false;
            levels.push_back(std::make_shared<Level>(degree, moved));
        }
        levels[i]->add(std::move(g), deadline);
        return true;
    }

    // By Schreier's lemma, the chain is complete if none of these products brings anything new.
    bool passes_schreier_test(int64_t deadline) {
        for (size_t i = levels.size(); i-- > 0;)
            for (int32_t point : std::vector<int32_t>(levels[i]->orbit)) {
                Permutation forth = inverse(levels[i]->back(point), degree);
                for (size_t j = i; j < levels.size(); j++)
                    for (size_t k = 0; k < levels[j]->generators.size(); k++) {
                        Permutation g = forth;
                        follow(g, levels[j]->generators[k].data());
                        if (ticks >= deadline || absorb(std::move(g), i, deadline)) return false;
                    }
            }
        return true;
    }

    Permutation random_element(uint64_t &seed) const {
        Permutation g = identity(degree);
        for (const auto &level : levels) follow(g, level->back(level->orbit[mix(seed++) % level->orbit.size()]));
        return g;
    }

public:
    size_t degree;
    std::vector<std::shared_ptr<Level>> levels;
    // If false, the time ran out, and the chain is of no use.
    bool complete = true;

    explicit Chain(size_t degree) : degree(degree) {}

    // Reaching the logarithm of the group's order spares the test for completeness. It is infinite if unknown.
    // Without `verify`, the chain is only very likely to hold the whole group.
    Chain(const std::vector<Permutation> &generators, size_t degree, double log_order, bool verify, int64_t deadline)
        : degree(degree) {
        auto is_whole = [&] { return this->log_order() > log_order - TOLERANCE; };
        // Product replacement. Random elements make far fewer generators than the given ones would.
        std::vector<Permutation> slots = generators;
        slots.resize(std::max<size_t>(slots.size() + 2, 8), identity(degree));
        Permutation product = identity(degree);
        uint64_t seed = 0;
        auto stir = [&](size_t i) {
            follow(slots[i], slots[(i + 1 + mix(seed++) % (slots.size() - 1)) % slots.size()].data());
            follow(product, slots[i].data());
        };
        for (size_t step = 0; step < 10 * slots.size() && ticks < deadline; step++) stir(step % slots.size());
        for (int idle = 0; idle < CONFIDENCE && !is_whole() && ticks < deadline;) {
            for (int step = 0; step < 3; step++) stir(mix(seed++) % slots.size());
            idle = absorb(product, 0, deadline) ? 0 : idle + 1;
        }
        for (const Permutation &g : generators)
            if (!is_whole() && ticks < deadline) absorb(g, 0, deadline);
        while (verify && !is_whole() && ticks < deadline && !passes_schreier_test(deadline)) {}
        complete = ticks < deadline;
    }

    double log_order() const {
        double total = 0;
        for (const auto &level : levels) total += std::log(double(level->orbit.size()));
        return total;
    }

    size_t entries() const {
        size_t total = 0;
        for (const auto &level : levels) total += degree * (level->orbit.size() + level->generators.size());
        return total;
    }

    // The orbit of a point, and its stabiliser.
    std::pair<std::shared_ptr<Level>, Chain> split(int32_t point) const {
        Chain rest(degree);
        rest.levels = {std::make_shared<Level>(degree, point)};
        if (!levels.empty() && levels[0]->base == point) rest.levels = levels;
        else if (fixes(point)) rest.levels.insert(rest.levels.end(), levels.begin(), levels.end());
        else {
            uint64_t seed = 0;
            for (double whole = log_order() - TOLERANCE; rest.log_order() < whole;) rest.absorb(random_element(seed), 0, INT64_MAX);
        }
        auto first = rest.levels[0];
        rest.levels.erase(rest.levels.begin());
        return {first, std::move(rest)};
    }

    bool fixes(int32_t point) const {
        for (const auto &level : levels)
            for (const Permutation &g : level->generators)
                if (g[point] != point) return false;
        return true;
    }

    UnionFind orbits() const {
        UnionFind joined{int32_t(degree)};
        for (const auto &level : levels)
            for (const Permutation &g : level->generators) {
                for (size_t x = 0; x < degree; x++)
                    if (g[x] != int32_t(x)) joined.join(int32_t(x), g[x]);
                ticks += degree;
            }
        return joined;
    }
};
