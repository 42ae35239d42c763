// Lines of DIMACS and of DSR.
#include <nanobind/stl/vector.h>

#include <charconv>
#include <memory>
#include <utility>

#include "arrays.hpp"

namespace {

class Text {
    static constexpr size_t widest = 12;  // a sign, ten digits and a space
    std::unique_ptr<char[]> text;
    char *end;

public:
    explicit Text(size_t numbers) : text(new char[widest * numbers + 1]), end(text.get()) {}

    void put(int32_t literal) {
        *end = '-';
        end += literal & 1;
        end = std::to_chars(end, end + widest - 1, literal >> 1).ptr;
        *end++ = ' ';
    }

    // The binary format has our own numbers for literals, in groups of seven bits.
    void put_binary(uint32_t literal) {
        for (; literal > 127; literal >>= 7) *end++ = char(literal | 128);
        *end++ = char(literal);
    }

    void put_char(char c) { *end++ = c; }

    void close_line() { *end++ = '0', *end++ = '\n'; }

    nb::bytes bytes() const { return nb::bytes(text.get(), end - text.get()); }
};

nb::bytes format_lines(In<int32_t> literals, In<int64_t> starts) {
    size_t lines = starts.size() - 1;
    Text text(starts(lines) - starts(0) + lines);
    {
        Unlocked unlocked;
        for (size_t line = 0; line < lines; line++) {
            for (int64_t i = starts(line); i < starts(line + 1); i++) text.put(literals(i));
            text.close_line();
        }
    }
    return text.bytes();
}

nb::bytes format_proof(In<int32_t> literals, In<int64_t> starts, In<bool> deleted, bool binary) {
    Text text(literals.size() + deleted.size());
    {
        Unlocked unlocked;
        for (size_t line = 0; line < deleted.size(); line++) {
            if (binary) text.put_char(deleted(line) ? 'd' : 'a');
            else if (deleted(line)) text.put_char('d'), text.put_char(' ');
            for (int64_t i = starts(line); i < starts(line + 1); i++) binary ? text.put_binary(literals(i)) : text.put(literals(i));
            binary ? text.put_binary(0) : text.close_line();
        }
    }
    return text.bytes();
}

Out<int32_t> witnessed(In<int32_t> clause, std::vector<int32_t> made_true, In<int32_t> support, In<int32_t> images) {
    int32_t pivot = clause(0);
    made_true.insert(made_true.begin(), pivot);
    std::vector<int32_t> line(clause.data(), clause.data() + clause.size());
    line.insert(line.end(), made_true.begin(), made_true.end());
    bool first = true;
    for (size_t i = 0; i < support.size(); i++) {
        // One pair for each variable that has no value yet.
        auto same = [&](int32_t literal) { return (literal ^ support(i)) < 2; };
        if (support(i) & 1 || std::any_of(made_true.begin(), made_true.end(), same)) continue;
        if (std::exchange(first, false)) line.push_back(pivot);
        // A checker counts the occurrences of the pivot, so a pair that would hold it is written negated.
        int32_t negate = images(i) == pivot;
        line.push_back(support(i) ^ negate), line.push_back(images(i) ^ negate);
    }
    return to_numpy(std::move(line));
}

}  // namespace

void bind_write(nb::module_ &m) {
    m.def("format_lines", &format_lines);
    m.def("format_proof", &format_proof);
    m.def("witnessed", &witnessed);
}
