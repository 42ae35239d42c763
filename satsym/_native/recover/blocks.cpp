// Pieces and blocks, as satsym/recover/__init__.py defines them: finding them, and cutting one out of the formula.
#include <nanobind/stl/optional.h>

#include <numeric>
#include <utility>

#include "arrays.hpp"

namespace {

// An order of a block's inputs in which those that meet early in its circuit lie side by side. That keeps diagrams small.
// The variables are numbered from 0, inputs first.
class InputOrder {
    const Lists &clauses;
    int32_t inputs, variables, count;
    Lists occurrences;
    std::vector<bool> is_guard;

    // Breadth first. Returns the distance of each variable, and lists the clauses as they are met.
    std::vector<int32_t> spread(std::vector<int32_t> queue, std::vector<int32_t> &met) const {
        std::vector<int32_t> distance(variables, -1);
        std::vector<bool> seen(count);
        met.clear();
        for (int32_t v : queue) distance[v] = 0;
        for (size_t i = 0; i < queue.size(); i++)
            for (int32_t c : occurrences[queue[i]]) {
                if (seen[c]) continue;
                seen[c] = true, met.push_back(c);
                for (int32_t x : clauses[c])
                    if (distance[x >> 1] < 0 && !is_guard[x >> 1]) distance[x >> 1] = distance[queue[i]] + 1, queue.push_back(x >> 1);
            }
        return distance;
    }

public:
    InputOrder(const Lists &block, int32_t input_count, int32_t variable_count)
        : clauses(block), inputs(input_count), variables(variable_count), count(int32_t(block.starts.size()) - 1), is_guard(variables) {
        occurrences.fill(variables, [&](auto put) {
            for (int32_t c = 0; c < count; c++)
                for (int32_t x : clauses[c]) put(x >> 1, c);
        });
        for (int32_t v = 0; v < inputs; v++) is_guard[v] = 2 * occurrences[v].size() > count;
    }

    // The new number of each input. Each variable begins as a list of its own, and each clause concatenates the lists of
    // its variables. The clauses nearest to the inputs go first.
    std::vector<int32_t> places() const {
        std::vector<int32_t> sources, met, depth(count), next(variables, -1), first(variables), last(variables), size(variables, 1);
        for (int32_t v = 0; v < inputs; v++)
            if (!is_guard[v]) sources.push_back(v);
        std::vector<int32_t> distance = spread(sources, met);
        // In a chain all clauses are equally near. They are then taken from one end to the other.
        for (int32_t sweep = 0; sweep < 2 && !met.empty(); sweep++) {
            Span<int32_t> far = clauses[met.back()];
            spread({*std::find_if(far.begin(), far.end(), [&](int32_t x) { return !is_guard[x >> 1]; }) >> 1}, met);
        }
        for (int32_t c : met)
            for (int32_t x : clauses[c]) depth[c] = std::max(depth[c], distance[x >> 1]);
        std::stable_sort(met.begin(), met.end(), [&](int32_t c, int32_t d) { return depth[c] < depth[d]; });
        UnionFind runs(variables);
        std::iota(first.begin(), first.end(), 0), last = first;
        for (int32_t c : met) {
            int32_t a = -1;
            for (int32_t x : clauses[c]) {
                int32_t b = runs.find(x >> 1);
                if (is_guard[x >> 1] || a == b) continue;
                if (a >= 0) {
                    if (size[a] < size[b]) std::swap(a, b);
                    int32_t root = std::min(a, b);
                    next[last[a]] = first[b], first[root] = first[a], last[root] = last[b], size[root] = size[a] + size[b];
                    runs.join(a, b), b = root;
                }
                a = b;
            }
        }
        std::vector<int32_t> place(inputs);
        int32_t placed = 0;
        for (bool guards : {false, true})
            for (int32_t root = 0; root < inputs; root++)
                if (is_guard[root] == guards && runs.find(root) == root)
                    for (int32_t v = first[root]; v >= 0; v = next[v])
                        if (v < inputs) place[v] = placed++;
        ticks += 12 * clauses.items.size();
        return place;
    }
};

class Blocks {
    Clauses clauses;
    Lists occurrences;
    std::vector<int32_t> local, visited;  // for each variable, or -1; for each clause
    int32_t visit = 0;

    template <class Use> void for_each_clause(int32_t v, Use use) {
        for (int32_t literal : {2 * v, 2 * v + 1}) {
            ticks += occurrences[literal].size();
            for (int32_t c : occurrences[literal])
                if (visited[c] != visit) visited[c] = visit, use(c);
        }
    }

public:
    explicit Blocks(nb::handle formula) : clauses(formula), local(clauses.points / 2, -1), visited(clauses.count) {
        Unlocked unlocked;
        occurrences.fill_with_occurrences(clauses);
        ticks += 4 * clauses.starts[clauses.count];
    }

    nb::tuple split(In<bool> auxiliary, In<int32_t> integers) {
        std::vector<int32_t> members, sizes, inputs;
        std::vector<int64_t> starts{0};
        std::vector<uint64_t> names, boundaries;
        {
            Unlocked unlocked;
            std::vector<int32_t> owner(local.size(), -1), integer_owner(local.size(), -1);
            visit++, ticks += local.size();
            for (int32_t seed = 1; seed < int32_t(local.size()); seed++) {
                if (!auxiliary(seed) || owner[seed] >= 0) continue;
                int32_t size = 0, count = 0, others = 0, compared = 0;
                uint64_t name = 0, boundary = 0;
                owner[seed] = seed, members.push_back(seed);
                for (size_t i = starts.back(); i < members.size(); i++) {
                    name += mix(members[i]);
                    for_each_clause(members[i], [&](int32_t c) {
                        size += int32_t(clauses[c].size());
                        for (int32_t x : clauses[c]) {
                            if (owner[x >> 1] == seed) continue;
                            owner[x >> 1] = seed;
                            if (auxiliary(x >> 1)) members.push_back(x >> 1);
                            else if (int32_t integer = integers(x >> 1); count++, integer < 0) others++, boundary += mix(x >> 1);
                            else if (std::exchange(integer_owner[integer], seed) != seed) compared++, boundary += mix(~integer);
                        }
                    });
                }
                ticks += size;
                starts.push_back(members.size()), sizes.push_back(size), inputs.push_back(count);
                names.push_back(name), boundaries.push_back(2 * boundary + (compared == 2 && others <= 1));
            }
        }
        return nb::make_tuple(to_numpy(std::move(members)), to_numpy(std::move(starts)), to_numpy(std::move(sizes)),
                              to_numpy(std::move(inputs)), to_numpy(std::move(names)), to_numpy(std::move(boundaries)));
    }

    Out<int32_t> spans() {
        std::vector<int32_t> found(local.size());
        for (int32_t v = 1; v < int32_t(local.size()); v++) {
            int32_t first = clauses.count, last = 0;
            for (Span<int32_t> own : {occurrences[2 * v], occurrences[2 * v + 1]})
                if (own.size()) first = std::min(first, own.first[0]), last = std::max(last, own.last[-1]);
            found[v] = std::max(last - first, 0);
        }
        ticks += 2 * local.size();
        return to_numpy(std::move(found));
    }

    Out<uint8_t> gates(In<bool> auxiliary) {
        std::vector<uint8_t> found(local.size());
        std::vector<int32_t> argument(local.size(), -1);
        ticks += 2 * clauses.starts[clauses.count];
        for (int32_t c = 0; c < clauses.count; c++) {
            int32_t inner = 0, v = 0;
            for (int32_t x : clauses[c])
                if (auxiliary(x >> 1)) inner++, v = x >> 1;
            if (inner != 1) continue;
            for (int32_t x : clauses[c]) {
                if (x >> 1 == v) continue;
                found[v] |= argument[v] >= 0 && argument[v] != x >> 1;
                argument[v] = x >> 1;
            }
        }
        return to_numpy(std::move(found));
    }

    std::optional<Out<int32_t>> sides(In<bool> wanted, int32_t reach, int64_t allowance) {
        int64_t start = ticks;
        std::vector<int32_t> found(local.size()), near;
        for (int32_t v = 1; v < int32_t(local.size()); v++) {
            if (!wanted(v)) continue;
            // A rank is of use only if every variable has one, so this gives up once it is too slow to finish.
            if (ticks - start > allowance * (0.1 + double(v) / local.size())) return std::nullopt;
            UnionFind joined(int32_t(occurrences[2 * v].size() + occurrences[2 * v + 1].size()));
            int32_t count = 0;
            auto meet = [&](int32_t u, int32_t side) {
                if (local[u] < 0) local[u] = side, near.push_back(u);
                else joined.join(local[u], side);
            };
            visit++, ticks += 40;
            for_each_clause(v, [&](int32_t c) {
                ticks += 4 + 2 * clauses[c].size();
                for (int32_t x : clauses[c])
                    if (x >> 1 != v) meet(x >> 1, count);
                count++;
            });
            for (size_t i = 0, first = near.size(); reach && i < first; i++)
                for_each_clause(near[i], [&](int32_t c) {
                    ticks += 4 + 2 * clauses[c].size();
                    for (int32_t x : clauses[c])
                        if (reach > 1 || local[x >> 1] >= 0) meet(x >> 1, local[near[i]]);
                });
            for (int32_t side = 0; side < count; side++) found[v] += joined.find(side) == side;
            for (int32_t u : near) local[u] = -1;
            near.clear();
        }
        return to_numpy(std::move(found));
    }

    nb::tuple cut_out(In<int32_t> auxiliaries) {
        std::vector<int32_t> numbers, inputs, direct;
        Lists block;
        {
            Unlocked unlocked;
            visit++;
            for (int32_t v : span(auxiliaries)) local[v] = 0, for_each_clause(v, [&](int32_t c) { numbers.push_back(c); });
            std::sort(numbers.begin(), numbers.end());
            for (int32_t c : numbers)
                for (int32_t x : clauses[c])
                    if (local[x >> 1] < 0) local[x >> 1] = int32_t(inputs.size()), inputs.push_back(x >> 1);
            for (size_t i = 0; i < auxiliaries.size(); i++) local[auxiliaries(i)] = int32_t(inputs.size() + i);
            auto copy = [&] {
                block.starts.assign(1, 0), block.items.clear();
                for (int32_t c : numbers) {
                    for (int32_t x : clauses[c]) block.items.push_back(2 * local[x >> 1] + (x & 1));
                    block.starts.push_back(block.items.size());
                }
            };
            copy();
            std::vector<int32_t> place = InputOrder(block, int32_t(inputs.size()), int32_t(inputs.size() + auxiliaries.size())).places();
            for (int32_t v : std::vector<int32_t>(inputs)) inputs[local[v] = place[local[v]]] = v;
            auto is_input = [&](int32_t x) { return local[x >> 1] >= 0; };
            for (int32_t v : inputs)
                for_each_clause(v, [&](int32_t c) {
                    if (clauses.bounds[c] == 1 && std::all_of(clauses[c].begin(), clauses[c].end(), is_input)) direct.push_back(c);
                });
            numbers.insert(numbers.end(), direct.begin(), direct.end());
            copy();
            for (int32_t v : inputs) local[v] = -1;
            for (int32_t v : span(auxiliaries)) local[v] = -1;
        }
        size_t inner = numbers.size() - direct.size();
        return nb::make_tuple(to_numpy(std::move(inputs)), inner, to_numpy(std::move(direct)), to_numpy(std::move(block.items)),
                              to_numpy(std::move(block.starts)));
    }
};

}  // namespace

void bind_blocks(nb::module_ &m) {
    nb::class_<Blocks>(m, "Blocks")
        .def(nb::init<nb::handle>())
        .def("split", &Blocks::split)
        .def("spans", &Blocks::spans)
        .def("gates", &Blocks::gates)
        .def("sides", &Blocks::sides)
        .def("cut_out", &Blocks::cut_out);
}
