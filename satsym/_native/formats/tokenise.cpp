// The numbers and comments of a DIMACS file, piece by piece. It stops at anything else, for the reader to judge.
#include <charconv>
#include <string>

#include "arrays.hpp"

namespace {

bool is_newline(char c) { return c == '\n' || c == '\r'; }
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

class Tokeniser {
    std::vector<int32_t> literals;
    std::vector<int64_t> starts{0};
    std::vector<uint64_t> weights;
    std::vector<uint8_t> hard;           // for each weight, whether it is an h
    std::string comments;                // each ends in a newline
    std::vector<int64_t> comment_lines;  // where each stands in the file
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

    const char *weight(const char *at, const char *end) {
        uint64_t value = 0;
        const char *p = at + 1;
        if (*at != 'h') {
            auto parsed = std::from_chars(at, end, value);
            if (parsed.ec != std::errc()) return at;
            p = parsed.ptr;
        }
        if (p == end || !is_space(*p)) return at;
        weights.push_back(value), hard.push_back(*at == 'h');
        return p;
    }

    // Within a line only a lone c starts a comment, so that a stray word is not skipped in silence.
    const char *comment(const char *at, const char *end) {
        if (at + 1 == end || !(line_start || is_space(at[1]))) return at;
        comments += 'c';
        comment_lines.push_back(line);
        in_comment = true;
        return at + 1;
    }

public:
    int64_t line = 1;
    bool line_start = true, weighted = false;

    explicit Tokeniser(int64_t max_variable) : limit(max_variable) {}

    size_t feed(nb::bytes text, size_t offset) {
        const char *begin = text.c_str(), *end = begin + text.size(), *p = begin + offset;
        Unlocked unlocked;
        while (p < end) {
            if (is_newline(*p)) {
                line += !(*p == '\n' && after_return);
                after_return = *p++ == '\r';
                if (in_comment) comments += '\n';
                line_start = true, in_comment = false;
                continue;
            }
            after_return = false;
            if (in_comment) comments += *p;
            if (in_comment || is_space(*p)) {
                p++;
                continue;
            }
            const char *next = *p == 'c' ? comment(p, end) : wants_weight() ? weight(p, end) : number(p, end);
            if (next == p) break;
            p = next, line_start = false;
        }
        return p - begin;
    }

    size_t clauses() const { return starts.size() - 1; }
    bool wants_weight() const { return weighted && weights.size() == clauses(); }
    bool in_clause() const { return int64_t(literals.size()) > starts.back() || weights.size() > clauses(); }
    void skip_weight() { weights.push_back(1), hard.push_back(false), line_start = false; }
    void close_clause() { starts.push_back(literals.size()); }
    size_t comment_bytes() const { return comments.size(); }
    nb::bytes comment_text() const { return nb::bytes(comments.data(), comments.size()); }
    int64_t comment_line(size_t index) const { return comment_lines.at(index); }

    nb::tuple finish() {
        if (in_clause()) close_clause();
        return nb::make_tuple(to_numpy(std::move(literals)), to_numpy(std::move(starts)), to_numpy(std::move(weights)),
                              to_numpy(std::move(hard)));
    }
};

}  // namespace

void bind_tokenise(nb::module_ &m) {
    nb::class_<Tokeniser>(m, "Tokeniser")
        .def(nb::init<int64_t>())
        .def("feed", &Tokeniser::feed)
        .def("skip_weight", &Tokeniser::skip_weight)
        .def("close_clause", &Tokeniser::close_clause)
        .def("comment_line", &Tokeniser::comment_line)
        .def_prop_ro("comments", &Tokeniser::comment_text)
        .def_prop_ro("comment_bytes", &Tokeniser::comment_bytes)
        .def("finish", &Tokeniser::finish)
        .def_prop_ro("clauses", &Tokeniser::clauses)
        .def_prop_ro("in_clause", &Tokeniser::in_clause)
        .def_prop_ro("wants_weight", &Tokeniser::wants_weight)
        .def_rw("weighted", &Tokeniser::weighted)
        .def_ro("line", &Tokeniser::line)
        .def_ro("line_start", &Tokeniser::line_start);
}
