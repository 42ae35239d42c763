// Random access to large arrays is bound by cache and TLB misses. These two tools hide most of them.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <memory>
#include <vector>

inline void prefetch(const void *address) { __builtin_prefetch(address); }

// Asks for huge pages, as numpy does for its own large arrays.
template <class T> struct HugePages : std::allocator<T> {
    template <class U> struct rebind {
        using other = HugePages<U>;
    };

    T *allocate(size_t count) {
        T *memory = std::allocator<T>::allocate(count);
#ifdef MADV_HUGEPAGE
        constexpr uintptr_t page = 4096;
        if (count * sizeof(T) >= 4 << 20)
            madvise(reinterpret_cast<void *>(uintptr_t(memory) / page * page), count * sizeof(T), MADV_HUGEPAGE);
#endif
        return memory;
    }
};

template <class T> using Large = std::vector<T, HugePages<T>>;
