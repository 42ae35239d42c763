// Sparse Gaussian elimination over GF(2), for a homogeneous system.
#include <nanobind/stl/pair.h>

#include <iterator>
#include <queue>
#include <tuple>

#include "arrays.hpp"

namespace {

using Row = std::vector<int32_t>;

class Elimination {
    std::vector<Row> rows;
    std::vector<Row> holders;     // for each unknown, the rows that hold it or once did
    std::vector<int32_t> degree;  // for each unknown, the number of unfinished rows that hold it
    std::vector<int32_t> depth, row_depth;
    std::vector<bool> finished;
    std::vector<std::pair<int32_t, int32_t>> pivots;  // (row, unknown), in the order of elimination
    Lists users;                                      // for each unknown, the pivots whose row holds it
    std::vector<bool> pending;

    bool holds(int32_t r, int32_t x) const {
        return !finished[r] && std::binary_search(rows[r].begin(), rows[r].end(), x);
    }

    // Distances from a first row, through shared unknowns. An unknown has that of its nearest row.
    void measure_depths() {
        for (size_t root = 0; root < rows.size(); root++) {
            if (row_depth[root]) continue;
            row_depth[root] = 1;
            Row queue{int32_t(root)};
            for (size_t next = 0; next < queue.size(); next++)
                for (int32_t x : rows[queue[next]]) {
                    if (depth[x]) continue;
                    depth[x] = row_depth[queue[next]];
                    for (int32_t s : holders[x])
                        if (!row_depth[s]) row_depth[s] = depth[x] + 1, queue.push_back(s);
                }
        }
    }

    // Least degree, then least depth, then the shortest neighbours, so that rows merge in a balanced way.
    int32_t choose(int32_t r) {
        std::tuple<int32_t, int32_t, size_t> best{INT32_MAX, 0, 0};
        int32_t pivot = -1;
        for (int32_t x : rows[r]) {
            std::tuple<int32_t, int32_t, size_t> cost{degree[x], depth[x], 0};
            if (cost >= best) continue;
            ticks += holders[x].size();
            for (int32_t s : holders[x]) std::get<2>(cost) += finished[s] ? 0 : rows[s].size();
            if (cost < best) best = cost, pivot = x;
        }
        return pivot;
    }

    void add(int32_t r, int32_t s) {
        for (int32_t x : rows[r]) {
            if (holds(s, x)) degree[x]--;
            else degree[x]++, holders[x].push_back(s);
        }
        Row sum;
        std::set_symmetric_difference(rows[r].begin(), rows[r].end(), rows[s].begin(), rows[s].end(),
                                      std::back_inserter(sum));
        ticks += 4 * rows[r].size() + rows[s].size() / 4;
        rows[s] = std::move(sum);
    }

    void eliminate(int64_t limit) {
        using Entry = std::tuple<int32_t, size_t, int32_t>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> shortest;
        auto push = [&](int32_t r) { shortest.emplace(rows[r].size() < 2 ? INT32_MIN : -row_depth[r], rows[r].size(), r); };
        for (size_t r = 0; r < rows.size(); r++) push(int32_t(r));
        while (!shortest.empty() && ticks <= limit) {
            auto [urgency, size, r] = shortest.top();
            shortest.pop();
            if (finished[r] || size != rows[r].size() || !size) continue;
            int32_t pivot = choose(r);
            finished[r] = true;
            pivots.emplace_back(r, pivot);
            for (int32_t x : rows[r]) degree[x]--;
            for (int32_t s : Row(std::move(holders[pivot])))
                if (holds(s, pivot)) add(r, s), push(s);
        }
        complete = shortest.empty();
    }

    // Back substitution that visits only the rows which the solution meets.
    void append_dependent(Span<int32_t> free, Row &ones) {
        std::priority_queue<int32_t> latest;
        auto set = [&](int32_t x) {
            for (int32_t k : users[x])
                if ((pending[k] = !pending[k])) latest.push(k);
        };
        for (int32_t x : free) set(x);
        while (!latest.empty()) {
            int32_t k = latest.top();
            latest.pop();
            if (pending[k]) pending[k] = false, ones.push_back(pivots[k].second), set(pivots[k].second);
        }
    }

public:
    bool complete = false;

    Elimination(int32_t unknowns, In<int32_t> entries, In<int64_t> starts, int64_t allowance, bool shallow)
        : rows(starts.size() - 1), holders(unknowns), degree(unknowns), depth(unknowns), row_depth(rows.size()),
          finished(rows.size()) {
        Unlocked unlocked;
        for (size_t r = 0; r < rows.size(); r++) {
            Row sorted(entries.data() + starts(r), entries.data() + starts(r + 1));
            std::sort(sorted.begin(), sorted.end());
            for (int32_t x : sorted) {
                if (!rows[r].empty() && rows[r].back() == x) rows[r].pop_back();
                else rows[r].push_back(x);
            }
            for (int32_t x : rows[r]) holders[x].push_back(int32_t(r)), degree[x]++;
        }
        if (shallow) measure_depths();
        ticks += 20 * rows.size() + 8 * entries.size();
        eliminate(ticks + allowance);
        holders = {};
        users.fill(unknowns, [&](auto put) {
            for (size_t k = 0; k < pivots.size(); k++)
                for (int32_t x : rows[pivots[k].first])
                    if (x != pivots[k].second) put(x, int32_t(k));
        });
        pending.resize(pivots.size());
    }

    Out<int32_t> pivot_unknowns() {
        Row unknowns;
        for (auto [r, x] : pivots) unknowns.push_back(x);
        return to_numpy(std::move(unknowns));
    }

    Out<int32_t> solution(In<int32_t> free) {
        Row ones(free.data(), free.data() + free.size());
        append_dependent(span(free), ones);
        std::sort(ones.begin(), ones.end());
        return to_numpy(std::move(ones));
    }

    std::pair<Out<int32_t>, Out<int64_t>> dependents(In<int32_t> free, size_t enough) {
        Row ones;
        std::vector<int64_t> starts{0};
        {
            Unlocked unlocked;
            for (const int32_t &x : span(free)) {
                append_dependent({&x, &x + 1}, ones), starts.push_back(ones.size());
                if (ones.size() >= enough) break;
            }
        }
        return {to_numpy(std::move(ones)), to_numpy(std::move(starts))};
    }
};

}  // namespace

void bind_eliminate(nb::module_ &m) {
    nb::class_<Elimination>(m, "Elimination")
        .def(nb::init<int32_t, In<int32_t>, In<int64_t>, int64_t, bool>())
        .def("pivots", &Elimination::pivot_unknowns)
        .def("solution", &Elimination::solution)
        .def("dependents", &Elimination::dependents)
        .def_ro("complete", &Elimination::complete);
}
