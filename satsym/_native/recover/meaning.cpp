// What a block of clauses means: the function "some values of the auxiliary variables satisfy it" of its inputs.
//
// The auxiliaries are given values one by one, each value a function of the inputs. A clause forces a literal where all
// its other literals have values and are false. An auxiliary is made true where it is forced true and false where it is
// forced false, and the block is false where it is forced both ways. Elsewhere it gets a default, which must lose no
// model. So it is defined only when, for one of its literals, every clause that is still waiting for other values is
// satisfied wherever nothing is forced. That literal is then of no use there, and can be false. If no auxiliary can be
// defined so, one keeps its free choice as a new variable, which is quantified away at the end.
//
// No step loses or gains a model, so the result is exact in whatever order they are taken. The order decides only the cost.
#include <queue>

#include "recover/diagram.hpp"

namespace {

constexpr int32_t GAP = Functions::GAP;
constexpr int64_t SAVINGS = 500;  // for how many literals the ticks can be saved up

class Evaluation {
    struct Auxiliary {
        Edge forced[2] = {NEVER, NEVER};  // for each of its literals
        int32_t waiting[2] = {0, 0};      // the clauses of each literal that have another undefined variable
        int32_t pairs = 0;                // those of them that have just one other
        int32_t height = 0;               // of the highest variable that its neighbours depend on
        bool queued = false;
    };
    using Turn = std::pair<int64_t, int32_t>;

    Functions &on;
    const Clauses &clauses;
    Lists occurrences;
    std::vector<Auxiliary> state;
    std::vector<Edge> values;  // of each variable's positive literal
    std::vector<bool> defined;
    std::vector<int32_t> undefined, extra;  // for each clause; how many free choices lie above each input
    std::priority_queue<Turn, std::vector<Turn>, std::greater<>> queue;
    int64_t turns = 0;
    int32_t choices = 0, most_choices;
    int64_t pace, last_deadline;
    Edge holds = ALWAYS;  // the block's function so far
    bool has_moved = true;

    Edge value(int32_t literal) const { return values[literal >> 1] ^ (literal & 1); }

    Edge &forced(int32_t literal) { return state[literal >> 1].forced[literal & 1]; }

    // Each finished clause moves the deadline, by `pace` for each literal. So a diagram that explodes is given up early.
    void earn(int64_t literals) {
        on.deadline = std::min({on.deadline + 4 + pace * literals, ticks + pace * SAVINGS, last_deadline});
    }

    // Low variables go first, so that a chain is built from the bottom, where each gate adds few nodes.
    void enqueue(int32_t v) {
        if (!state[v].queued) queue.emplace(int64_t(state[v].height) << 32 | turns++, v);
        state[v].queued = true;
    }

    // Looks at a clause whose number of undefined variables has changed.
    void visit(int32_t c) {
        ticks += 4, earn(undefined[c] < 2 ? clauses[c].size() : 0);
        if (undefined[c] > 2) return;
        int32_t top = 0, last = -1;
        Edge falsified = ALWAYS;
        for (int32_t x : clauses[c]) {
            if (!defined[x >> 1]) last = x;
            else top = std::max(top, on.height(value(x)));
            if (defined[x >> 1] && undefined[c] < 2) falsified = on.both(falsified, value(x ^ 1));
        }
        if (last < 0) holds = on.both(holds, falsified ^ 1);
        for (int32_t x : clauses[c])
            if (!defined[x >> 1]) state[x >> 1].height = std::max(state[x >> 1].height, top), state[x >> 1].pairs += undefined[c] == 2;
        if (undefined[c] != 1) return;
        Auxiliary &own = state[last >> 1];
        own.forced[last & 1] = on.either(own.forced[last & 1], falsified);
        own.waiting[last & 1]--;
        enqueue(last >> 1);
    }

    void define(int32_t v, Edge value) {
        holds = on.both(holds, on.both(state[v].forced[0], state[v].forced[1]) ^ 1);
        values[v] = value, defined[v] = has_moved = true;
        for (int32_t literal : {2 * v, 2 * v + 1})
            for (int32_t c : occurrences[literal])
                if (--undefined[c]) {
                    for (int32_t x : clauses[c]) state[x >> 1].pairs -= undefined[c] == 1;
                    visit(c);
                }
    }

    bool is_useless(int32_t literal, Edge where) {
        for (int32_t c : occurrences[literal]) {
            auto satisfies = [&](int32_t x) { return defined[x >> 1] && on.implies(where, value(x)); };
            if (undefined[c] > 1 && std::none_of(clauses[c].begin(), clauses[c].end(), satisfies)) return false;
        }
        return true;
    }

    void try_to_define(int32_t v) {
        Auxiliary &own = state[v];
        for (int32_t sign : {0, 1})
            if (!own.waiting[sign]) return define(v, own.forced[sign] ^ sign);
        if (own.forced[0] == NEVER && own.forced[1] == NEVER) return;
        Edge unforced = on.either(own.forced[0], own.forced[1]) ^ 1;
        if (unforced == NEVER) return define(v, own.forced[0]);
        for (int32_t sign : {0, 1})
            if (is_useless(2 * v + sign, unforced)) return define(v, own.forced[sign] ^ sign);
    }

    // A binary clause, perhaps under a guard, passes on what is known of an undefined variable. The outputs of a
    // counter may wait for one another so, through the clauses that keep them in order.
    void look_again() {
        has_moved = false;
        std::vector<int32_t> pending;
        for (int32_t x = 2 * on.inputs; x < clauses.points; x++)
            if (!defined[x >> 1] && forced(x) != NEVER) pending.push_back(x);
        for (size_t i = 0; i < pending.size(); i++) {
            int32_t x = pending[i];
            if (forced(x ^ 1) != NEVER) enqueue(x >> 1);
            ticks += occurrences[x ^ 1].size();
            for (int32_t c : occurrences[x ^ 1]) {
                if (undefined[c] != 2 || clauses[c].size() > 3) continue;
                int32_t y = -1, guard = -1;
                for (int32_t other : clauses[c])
                    if (other != (x ^ 1)) (defined[other >> 1] ? guard : y) = other;
                if (guard >= 2 * on.inputs) continue;
                Edge where = guard < 0 ? forced(x) : on.both(forced(x), value(guard ^ 1));
                if (!on.implies(where, forced(y))) forced(y) = on.either(forced(y), where), pending.push_back(y);
            }
        }
    }

    // The auxiliary that holds up the most clauses.
    int32_t most_wanted() const {
        int32_t best = -1;
        for (int32_t v = on.inputs; v < int32_t(state.size()); v++)
            if (!defined[v] && (best < 0 || state[v].pairs > state[best].pairs)) best = v;
        ticks += state.size();
        return best;
    }

    void leave_free(int32_t v) {
        Auxiliary &own = state[v];
        // Where the block is known to be false, any value will do.
        if (on.implies(holds, on.either(own.forced[0], own.forced[1]))) return define(v, own.forced[0]);
        int32_t below = own.height / GAP;
        if (++choices > most_choices || ++extra[below] == GAP) Diagrams::give_up();
        Edge choice = on.variable(below * GAP + extra[below]);
        define(v, on.either(own.forced[0], on.both(own.forced[1] ^ 1, choice)));
    }

public:
    Evaluation(Functions &functions, const Clauses &block, int32_t allowed, int64_t ticks_per_literal)
        : on(functions), clauses(block), state(block.points / 2), values(state.size()), defined(state.size()),
          undefined(block.count), extra(on.inputs + 1), most_choices(allowed), pace(ticks_per_literal), last_deadline(on.deadline) {
        occurrences.fill_with_occurrences(clauses);
        for (int32_t v = 0; v < on.inputs; v++) values[v] = on.variable(v * GAP), defined[v] = true;
        for (int32_t c = 0; c < clauses.count; c++)
            for (int32_t x : clauses[c])
                if (!defined[x >> 1]) undefined[c]++, state[x >> 1].waiting[x & 1]++;
        ticks += 4 * (clauses.starts[clauses.count] - clauses.starts[0]);
        earn(SAVINGS);
    }

    Edge run() {
        for (int32_t c = 0; c < clauses.count; c++) visit(c);
        for (int32_t v = on.inputs; v < int32_t(state.size()); v++)
            if (!state[v].waiting[0] || !state[v].waiting[1]) enqueue(v);
        for (int32_t v; holds != NEVER;) {
            if (!queue.empty()) {
                state[v = queue.top().second].queued = false;
                queue.pop();
                if (!defined[v]) try_to_define(v);
            } else if ((v = most_wanted()) < 0) break;
            else if (has_moved && !choices) look_again();
            else leave_free(v);
        }
        on.deadline = last_deadline;
        if (!choices) return holds;
        return on.rebuilt(holds, [&](int32_t at, Edge low, Edge high) { return at % GAP ? on.either(low, high) : on.node(at, low, high); });
    }
};

}  // namespace

Edge meaning(Functions &on, nb::handle block, int32_t most_choices, int64_t pace) {
    Clauses clauses(block);
    Unlocked unlocked;
    return Evaluation(on, clauses, most_choices, pace).run();
}
