// The numbers and comments of a DIMACS file, piece by piece. It stops at anything else, for the reader to judge.
#include <cstring>

#include "arrays.hpp"

namespace {

bool is_newline(char c) { return c == '\n' || c == '\r'; }
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

class Tokeniser {
    std::vector<int32_t> literals;
    std::vector<int64_t> starts{0};
    int64_t limit;
    bool in_comment = false, after_return = false;

    // Each returns the end of what it read, or `at` if it cannot read it.
    const char *number(const char *at, const char *end) {
        const char *digits = at + (*at == '-' || *at == '+'), *p = digits;
        int64_t variable = 0;
        for (; p < end && is_digit(*p) && variable <= limit; p++) variable = 10 * variable + (*p - '0');
        if (p == digits || p == end || !is_space(*p) || variable > limit || (!variable && *at == '-')) return at;
        if (variable) literals.push_back(int32_t(2 * variable + (*at == '-')));
        else starts.push_back(literals.size());
        return p;
    }

    const char *comment(const char *at, const char *end) {
        if (at + 1 == end || !(line_start || is_space(at[1]))) return at;
        in_comment = true;
        return at + 1;
    }

public:
    int64_t line = 1;
    bool line_start = true;

    explicit Tokeniser(int64_t max_variable) : limit(max_variable) {}

    size_t feed(nb::bytes text, size_t offset) {
        const char *begin = text.c_str(), *end = begin + text.size(), *p = begin + offset;
        Unlocked unlocked;
        while (p < end) {
            if (is_newline(*p)) {
                line += !(*p == '\n' && after_return);
                after_return = *p++ == '\r';
                line_start = true, in_comment = false;
                continue;
            }
            after_return = false;
            if (in_comment || is_space(*p)) {
                p++;
                continue;
            }
            const char *next = *p == 'c' ? comment(p, end) : number(p, end);
            if (next == p) break;
            p = next, line_start = false;
        }
        return p - begin;
    }

    size_t clauses() const { return starts.size() - 1; }
    size_t open_literals() const { return literals.size() - starts.back(); }

    nb::tuple finish() {
        if (open_literals()) starts.push_back(literals.size());
        return nb::make_tuple(to_numpy(std::move(literals)), to_numpy(std::move(starts)));
    }
};

}  // namespace

void bind_tokenise(nb::module_ &m) {
    nb::class_<Tokeniser>(m, "Tokeniser")
        .def(nb::init<int64_t>())
        .def("feed", &Tokeniser::feed)
        .def("finish", &Tokeniser::finish)
        .def_prop_ro("clauses", &Tokeniser::clauses)
        .def_prop_ro("open_literals", &Tokeniser::open_literals)
        .def_ro("line", &Tokeniser::line)
        .def_ro("line_start", &Tokeniser::line_start);
}
