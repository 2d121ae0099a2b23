// Rows of bits that only grow, and can be taken back level by level.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <utility>
#include <vector>

#include "bits.hpp"

namespace order {

class Matrix {
public:
    // Old rows are saved in about `undo_bytes`. When that is full, they are forgotten.
    Matrix(size_t rows, size_t width, size_t undo_bytes)
        : width_(width), lines_(rows * width), saved_in_(rows), most_saved_(undo_bytes / sizeof(Line)) {}

    const Line* operator[](size_t row) const { return &lines_[row * width_]; }

    // Adds the bits to each point's row, counted from `first_row`.
    void merge(size_t first_row, const Points& points, const Line* gained) {
        if (!starts_.empty()) save(first_row, points);
        for (size_t i = 0, width = width_; i < width; ++i) {
            const Line line = gained[i];
            Line* first = &lines_[first_row * width + i];
            for (int point : points) first[point * width] = first[point * width] | line;
        }
    }

    void open_level() {
        if (saved_ * width_ > most_saved_) forget();
        starts_.push_back(saved_);
        ++epoch_;
    }

    bool remembers(int level) const { return level >= forgotten_; }

    void undo_to(int level) {
        assert(remembers(level));
        const size_t width = width_, kept = starts_[level];
        for (size_t k = saved_; k-- > kept;)
            for (size_t i = 0; i < width; ++i) lines_[saved_rows_[k] * width + i] = saved_lines_[k * width + i];
        saved_ = kept;
        starts_.resize(level);
        ++epoch_;  // A row may now be saved a second time in its level, which does no harm.
    }

    // Goes to this level with empty rows, which the caller fills through `unsaved`.
    void clear(int level) {
        std::fill(lines_.begin(), lines_.end(), Line{});
        starts_.resize(level);
        forget();
        ++epoch_;
    }

    Line* unsaved(size_t row) { return &lines_[row * width_]; }

private:
    // Each row is saved once in a level. Those that need it are picked out without a branch.
    void save(size_t first_row, const Points& points) {
        const size_t width = width_, before = saved_;
        const std::uint64_t epoch = epoch_;
        if (saved_rows_.size() < before + points.size) {
            saved_rows_.resize(before + points.size);
            saved_lines_.resize(saved_rows_.size() * width);
        }
        size_t count = before;
        for (int point : points) {
            saved_rows_[count] = int(first_row + point);
            count += std::exchange(saved_in_[first_row + point], epoch) != epoch;
        }
        for (size_t i = 0; i < width; ++i)
            for (size_t k = before; k < count; ++k) saved_lines_[k * width + i] = lines_[saved_rows_[k] * width + i];
        saved_ = count;
    }

    void forget() {
        saved_ = 0;
        forgotten_ = int(starts_.size());
    }

    size_t width_;
    std::vector<Line> lines_;

    std::vector<Line> saved_lines_;
    std::vector<int> saved_rows_;
    size_t saved_ = 0;            // How many of those are in use.
    std::vector<size_t> starts_;  // Where the saved rows of each level start, from level 1.
    std::vector<std::uint64_t> saved_in_;
    std::uint64_t epoch_ = 0;
    size_t most_saved_;
    int forgotten_ = 0;  // The lowest level that can be gone back to.
};

}  // namespace order
