// Lines of DIMACS literals.
#include <charconv>
#include <memory>

#include "arrays.hpp"

static nb::bytes format_lines(In<int32_t> literals, In<int64_t> starts) {
    size_t lines = starts.size() - 1;
    constexpr size_t widest = 12;  // a sign, ten digits and a space
    std::unique_ptr<char[]> text(new char[widest * (starts(lines) - starts(0)) + 2 * lines + 1]);
    char *p = text.get();
    {
        Unlocked unlocked;
        for (size_t line = 0; line < lines; line++) {
            for (int64_t i = starts(line); i < starts(line + 1); i++) {
                *p = '-';
                p += literals(i) & 1;
                p = std::to_chars(p, p + widest - 1, literals(i) >> 1).ptr;
                *p++ = ' ';
            }
            *p++ = '0', *p++ = '\n';
        }
    }
    return nb::bytes(text.get(), p - text.get());
}

void bind_write(nb::module_ &m) { m.def("format_lines", &format_lines); }
