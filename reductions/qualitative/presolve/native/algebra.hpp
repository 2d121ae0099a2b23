// Converse and weak composition of labels. Up to 16 base relations they are tabulated byte by byte, after Hogge.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "label.hpp"

namespace closure {

template <class Label>
class Algebra {
public:
    static constexpr bool TABULATED = Label::CAPACITY <= 16;

    // `table[a][b][c]` tells whether c is in the composition of a and b.
    Algebra(int size, const int* converses, const bool* table)
        : size_(size), converses_(converses, converses + size), entries_(size_t(size) * size) {
        assert(size <= Label::CAPACITY);
        for (int a = 0; a < size; ++a) anything_ |= Label::of(a);
        for (Label& entry : entries_)
            for (int c = 0; c < size; ++c)
                if (*table++) entry |= Label::of(c);
        if constexpr (TABULATED) tabulate();
    }

    int size() const { return size_; }
    Label anything() const { return anything_; }

    Label converse(Label label) const {
        if constexpr (TABULATED) return converse_of_[label.words[0]];
        return mirrored(label);
    }

    Label compose(Label first, Label second) const { return Composer(*this, first)(second, anything_); }

    // Composes one label with many others, by table lookups.
    class ByBytes {
    public:
        ByBytes(const Algebra& algebra, Label first) : vacuous_(algebra.vacuous_[first.words[0]]) {
            for (int k = 0; k < BYTES; ++k) rows_[k] = &algebra.by_bytes_[slot(first, k) * SLOTS];
        }

        // Whether each of these compositions is sure to allow every relation.
        bool all_vacuous(const Label* seconds, int count) const {
            std::uint8_t telling = 0;
#pragma GCC unroll 1  // A loop is vectorised, and its unrolled form is not.
            for (int k = 0; k < count; ++k) telling += !(seconds[k].words[0] & vacuous_.words[0]);
            return !telling;
        }

        Label operator()(Label second, Label /* enough */) const {
            Label composed{};
            for (const Label* row : rows_)
                for (int k = 0; k < BYTES; ++k) composed |= row[slot(second, k)];
            return composed;
        }

    private:
        const Label* rows_[sizeof(Label)];
        Label vacuous_;
    };

    // The same, relation by relation. It stops once the composition has all of `enough`.
    class ByRelations {
    public:
        ByRelations(const Algebra& algebra, Label first) : algebra_(algebra), first_(first) {}

        bool all_vacuous(const Label* seconds, int count) const {
            return std::all_of(seconds, seconds + count, [&](const Label& second) { return bool(second & vacuous_); });
        }

        Label operator()(Label second, Label enough) {
            if (second & vacuous_) return algebra_.anything_;
            Label composed{};
            second.any_of([&](int b) { return enough.within(composed |= with(b)); });
            return composed;
        }

    private:
        const Label& with(int b) {
            if (known_.has(b)) return row_[b];
            Label composed{};
            if (first_.any_of([&](int a) { return algebra_.anything_.within(composed |= algebra_.entry(a, b)); }))
                vacuous_ |= Label::of(b);
            known_ |= Label::of(b);
            return row_[b] = composed;
        }

        const Algebra& algebra_;
        Label first_, known_{}, vacuous_{}, row_[Label::CAPACITY];
    };

    using Composer = std::conditional_t<TABULATED, ByBytes, ByRelations>;

private:
    static constexpr int BYTES = sizeof(Label), SLOTS = 256 * BYTES;

    // A slot stands for one value of one byte of a label.
    static int slot(Label label, int byte) { return 256 * byte + (label.words[0] >> 8 * byte & 255); }

    const Label& entry(int a, int b) const { return entries_[a * size_ + b]; }

    Label mirrored(Label label) const {
        Label converse{};
        label.for_each([&](int a) { converse |= Label::of(converses_[a]); });
        return converse;
    }

    // Each slot is that of one relation less, joined with what that relation adds.
    void tabulate() {
        auto each_slot = [&](auto visit) {
            for (int a = 0; a < size_; ++a)
                for (int bit = 1 << a % 8, less = a / 8 * 256, end = less + bit; less < end; ++less)
                    visit(less + bit, less, a);
        };
        by_bytes_.resize(SLOTS * SLOTS);
        std::vector<Label> rows(size_t(size_) * SLOTS);
        for (int a = 0; a < size_; ++a)
            each_slot(
                [&](int more, int less, int b) { rows[a * SLOTS + more] = rows[a * SLOTS + less] | entry(a, b); });
        each_slot([&](int more, int less, int a) {
            for (int k = 0; k < SLOTS; ++k)
                by_bytes_[more * SLOTS + k] = by_bytes_[less * SLOTS + k] | rows[a * SLOTS + k];
        });
        vacuous_.resize(size_t(1) << size_);
        for (Label label{}; converse_of_.size() < vacuous_.size(); ++label.words[0]) {
            converse_of_.push_back(mirrored(label));
            for (int b = 0; b < size_; ++b)
                if (compose(label, Label::of(b)) == anything_) vacuous_[label.words[0]] |= Label::of(b);
        }
    }

    int size_;
    Label anything_{};
    std::vector<int> converses_;
    std::vector<Label> entries_, by_bytes_, converse_of_;
    std::vector<Label> vacuous_;  // For each label, the relations that compose with it to every relation.
};

}  // namespace closure
