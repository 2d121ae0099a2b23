// A list for each node, all in one array, as in compressed sparse rows. A vector for each would cost more than its use.
#pragma once

#include <cassert>
#include <numeric>
#include <vector>

namespace closure {

template <class Item>
struct Span {
    const Item *first, *last;
    const Item* begin() const { return first; }
    const Item* end() const { return last; }
    bool empty() const { return first == last; }
};

template <class Item>
class Lists {
public:
    // Each list has room for so many items.
    explicit Lists(const std::vector<int>& room) : starts_(room.size() + 1) {
        std::partial_sum(room.begin(), room.end(), starts_.begin() + 1);
        items_.resize(starts_.back());
        clear();
    }

    void clear() { ends_ = starts_; }

    void add(int node, Item item) {
        assert(ends_[node] < starts_[node + 1]);
        items_[ends_[node]++] = item;
    }

    Span<Item> operator[](int node) const { return {items_.data() + starts_[node], items_.data() + ends_[node]}; }

private:
    std::vector<int> starts_, ends_;
    std::vector<Item> items_;
};

}  // namespace closure
