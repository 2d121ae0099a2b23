// Rows of bits that only grow, and can be taken back level by level.
#pragma once

#include <cassert>
#include <cstdint>
#include <utility>
#include <vector>

#include "bits.hpp"

namespace order {

class Matrix {
public:
    // Old rows are saved in about `undo_bytes`. When that is full, they are forgotten.
    Matrix(size_t rows, int points, size_t undo_bytes)
        : rows_(rows, points), old_rows_(0, points), saved_in_(rows), undo_bytes_(undo_bytes) {}

    const Word* operator[](size_t row) const { return rows_[row]; }

    // Changes rows, and saves each once in a level. It is a local object so that its members stay in registers.
    template <class Simd>
    class Writer {
    public:
        using Vector = typename Simd::Vector;

        Writer(Matrix& matrix, size_t most_rows) : matrix_(matrix), width_(Simd::vectors(matrix.rows_)) {
            if (const size_t room = matrix.saved_ + most_rows + 1; matrix.old_places_.size() < room) {
                matrix.old_places_.resize(room);
                matrix.old_rows_.reserve(room);
            }
            rows_ = Simd::of(matrix.rows_[0]);
            old_rows_ = Simd::of(matrix.old_rows_[0]);
            old_places_ = matrix.old_places_.data();
            saved_in_ = matrix.saved_in_.data();
            saved_ = matrix.saved_;
            epoch_ = matrix.epoch_;
        }
        ~Writer() { matrix_.saved_ = matrix_.starts_.empty() ? 0 : saved_; }

        // Adds the bits to the row, and calls `added` with the place and the new bits of each vector. Whether a row
        // is yet to be saved cannot be predicted, so each is copied, and the next overwrites a needless copy.
        template <class Added>
        void merge(size_t row, const Vector* gained, Added added) {
            Vector *bits = rows_ + row * width_, *copy = old_rows_ + saved_ * width_;
            for (size_t i = 0; i < width_; ++i) {
                const Vector old = bits[i], more = gained[i];
                copy[i] = old;
                bits[i] = old | more;
                added(i, more & ~old);
            }
            old_places_[saved_] = int(row);
            saved_ += std::exchange(saved_in_[row], epoch_) != epoch_;
        }

    private:
        Matrix& matrix_;
        const size_t width_;
        Vector *rows_, *old_rows_;
        int* old_places_;
        std::uint64_t *saved_in_, epoch_;
        size_t saved_;
    };

    void open_level() {
        if (saved_ * rows_.words() * sizeof(Word) > undo_bytes_) forget();
        starts_.push_back(saved_);
        ++epoch_;
    }

    bool remembers(int level) const { return level >= forgotten_; }

    template <class Simd>
    void undo_to(int level) {
        assert(remembers(level));
        const size_t width = Simd::vectors(rows_), kept = starts_[level];
        auto *const rows = Simd::of(rows_[0]), *const old_rows = Simd::of(old_rows_[0]);
        const int* places = old_places_.data();
        for (size_t k = saved_; k-- > kept;) {
            auto* row = rows + places[k] * width;
            for (size_t i = 0; i < width; ++i) row[i] = old_rows[k * width + i];
        }
        saved_ = kept;
        starts_.resize(level);
        ++epoch_;  // A row may now be saved a second time in its level, which does no harm.
    }

    // Goes to this level with empty rows, which the caller fills through `unsaved`.
    void clear(int level) {
        rows_.clear();
        starts_.resize(level);
        forget();
        ++epoch_;
    }

    Word* unsaved(size_t row) { return rows_[row]; }

private:
    void forget() {
        saved_ = 0;
        forgotten_ = int(starts_.size());
    }

    Rows rows_, old_rows_;
    std::vector<int> old_places_;
    size_t saved_ = 0;            // How many old rows are in use.
    std::vector<size_t> starts_;  // Where the old rows of each level start, from level 1.
    std::vector<std::uint64_t> saved_in_;
    std::uint64_t epoch_ = 0;
    size_t undo_bytes_;
    int forgotten_ = 0;  // The lowest level that can be gone back to.
};

}  // namespace order
