// The least regions in which some facts of RCC hold, and the cycles by which further facts hold there too.
//
// The space has pairs of twin cells, which share a border point. Each region starts with a cell of its own pair. Two
// that overlap share a cell of a new pair, and two that touch take one twin each. A whole takes the cells of its parts,
// and their twins too if the part lies inside it. Pairs are numbered depth first, so that a region is a few runs of
// cells however deep the nesting is. The runs are worked out only if asked for, or if signatures leave a doubt.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "lists.hpp"
#include "runs.hpp"
#include "signature.hpp"

namespace closure {

enum Fact { TOUCHES = 1, OVERLAPS = 2, PART = 4, INSIDE = 8, HAS_PART = 16, HAS_INSIDE = 32 };

struct Link {
    int one, other, facts;
};

class Regions {
public:
    // No node will have more links than its degree.
    explicit Regions(const std::vector<int>& degrees)
        : parts_(degrees),
          wholes_(degrees),
          contacts_(degrees),
          given_(degrees),
          own_(degrees.size()),
          group_(degrees.size()),
          came_from_(2 * degrees.size(), UNSEEN) {}

    void build(const std::vector<Link>& links) {
        for (auto* lists : {&parts_, &wholes_, &contacts_}) lists->clear();
        given_.clear();
        for (auto [one, other, facts] : links) {
            if (facts & PART) nest(one, other, facts & INSIDE);
            if (facts & HAS_PART) nest(other, one, facts & HAS_INSIDE);
            if (facts & (PART | HAS_PART) || !facts) continue;
            contacts_.add(one, {other, !(facts & OVERLAPS)});
            contacts_.add(other, {one, !(facts & OVERLAPS)});
        }
        origins_.clear();
        finished_.clear();
        signatures_.clear();
        runs_.clear();
        each_component();
    }

    int pairs() const { return int(origins_.size()); }

    // The pairs of which a region has the cell on this side.
    Span<Run> runs(int node, int side) {
        if (runs_.empty()) label_intervals();
        return runs_[2 * group_[node] + side];
    }

    // All that holds between the regions of one of the links. Contact takes longer to find than parthood, and is
    // left as the link gives it unless it is `asked` for.
    int facts(const Link& link, int asked) {
        auto [x, y, given] = link;
        if (group_[x] == group_[y]) return TOUCHES | OVERLAPS | PART | HAS_PART;
        const bool forward = group_[x] < group_[y];  // A part is finished before its whole.
        const int part = forward ? x : y, whole = forward ? y : x;
        if (has(whole, {own_[part], 0})) {
            const bool inside = has(whole, {own_[part], 1});
            return TOUCHES | OVERLAPS | (forward ? PART | inside * INSIDE : HAS_PART | inside * HAS_INSIDE);
        }
        if (meets(link, OVERLAPS, asked)) return TOUCHES | OVERLAPS;
        return (meets(link, TOUCHES, asked & TOUCHES) ? TOUCHES : 0) | (given & (TOUCHES | OVERLAPS));
    }

    // A walk along links from x to y, or back, whose composition gives the strongest of these facts of x and y.
    std::vector<int> walk(int x, int y, int facts) {
        if (facts & (PART | INSIDE)) return descent(y, own_[x], bool(facts & INSIDE));
        if (facts & (HAS_PART | HAS_INSIDE)) return descent(x, own_[y], bool(facts & HAS_INSIDE));
        int twin = !(facts & OVERLAPS);
        auto [pair, side] = meeting(x, y, twin);
        std::vector<int> down = descent(x, pair, side), up = descent(y, pair, side ^ twin);
        down.insert(down.end(), up.rbegin() + (up.back() == down.back()), up.rend());
        return down;
    }

    // How many steps all walks have taken to find.
    size_t effort() const { return effort_; }

private:
    static constexpr int UNSEEN = -2;

    struct Neighbour {
        int node;
        bool twin;  // For a part or a whole: the part lies inside. For a contact: the two only touch.
    };

    // The regions that have a cell of a pair to begin with: `one` has side 0, and `other` the side `twin`.
    struct Origin {
        int one, other;
        bool twin;
    };

    void nest(int part, int whole, bool inside) {
        parts_.add(whole, {part, inside});
        wholes_.add(part, {whole, inside});
    }

    const Signature& signature(int node) const { return signatures_[group_[node]]; }
    bool signatures_are_exact() const { return pairs() <= Signature::PAIRS; }

    bool has(int node, Cell cell) {
        return signature(node).has(cell) && (signatures_are_exact() || RunSets::has(runs(node, cell.side), cell.pair));
    }

    // Whether there is a contact that the link does not give. A branch before the filter would be mispredicted.
    bool meets(const Link& link, Fact contact, bool asked) {
        const int twin = contact == TOUCHES;
        const bool may = signature(link.one).meets(signature(link.other), twin);
        return may & asked & !(link.facts & contact) && meeting(link.one, link.other, twin).pair >= 0;
    }

    // A cell of x that y has, or whose twin it has. Late pairs are preferred, as they lie the least deep.
    Cell meeting(int x, int y, int twin) {
        if (signatures_are_exact()) return signature(x).meeting(signature(y), twin);
        for (int side : {0, 1})
            if (int pair = RunSets::common(runs(x, side), runs(y, side ^ twin)); pair >= 0) return {pair, side};
        return {-1, 0};
    }

    // From a region down to the part that its cell came from, by breadth-first search up from the cell's origin.
    std::vector<int> descent(int node, int pair, int side) {
        queue_.clear();
        auto reach = [&](int state, int from) {
            if (came_from_[state] == UNSEEN) came_from_[state] = from, queue_.push_back(state);
        };
        reach(2 * origins_[pair].one, -1);
        reach(2 * origins_[pair].other + origins_[pair].twin, -1);
        for (size_t next = 0; came_from_[2 * node + side] == UNSEEN; ++next) {
            assert(next < queue_.size());
            const int state = queue_[next];
            for (auto [whole, inside] : wholes_[state / 2])
                for (int flip = 0; flip <= int(inside); ++flip) reach(2 * whole + ((state & 1) ^ flip), state);
        }
        std::vector<int> path;
        for (int state = 2 * node + side; state >= 0; state = came_from_[state]) path.push_back(state / 2);
        for (int state : queue_) came_from_[state] = UNSEEN;
        effort_ += queue_.size();
        return path;
    }

    // Gabow's path-based search for strongly connected components, whose regions are equal. Parts are finished first.
    void each_component() {
        const int nodes = int(own_.size());
        std::fill(group_.begin(), group_.end(), -1);
        std::vector<int> place(nodes, -1), open, starts, roots(nodes);
        std::vector<std::pair<int, const Neighbour*>> path;
        auto enter = [&](int node) {
            starts.push_back(place[node] = int(open.size()));
            open.push_back(node);
            path.push_back({node, parts_[node].first});
        };
        std::iota(roots.begin(), roots.end(), 0);
        std::stable_partition(roots.begin(), roots.end(), [&](int node) { return wholes_[node].empty(); });
        for (int root : roots) {
            if (place[root] < 0) enter(root);
            while (!path.empty()) {
                auto [node, next] = path.back();
                if (next != parts_[node].last) {
                    int part = path.back().second++->node;
                    if (place[part] < 0) enter(part);
                    while (group_[part] < 0 && starts.back() > place[part]) starts.pop_back();
                    continue;
                }
                path.pop_back();
                if (starts.back() != place[node]) continue;
                finish(&open[place[node]], open.data() + open.size());
                open.resize(place[node]);
                starts.pop_back();
            }
        }
    }

    // Numbers the pairs of a component, and makes its signature.
    void finish(const int* first, const int* last) {
        const int group = int(signatures_.size()), start = pairs();
        for (const int* node = first; node != last; ++node) {
            finished_.push_back(*node);
            group_[*node] = group;
            own_[*node] = pairs();
            origins_.push_back({*node, *node, false});
            for (auto [other, twin] : contacts_[*node]) {
                if (group_[other] >= 0) continue;
                given_.add(other, {pairs(), twin});
                origins_.push_back({*node, other, twin});
            }
        }
        Signature& cells = signatures_.emplace_back();
        for (int pair = start; pair < pairs(); ++pair) cells.add({pair, 0});
        const bool inside_itself = gather(
            {first, last}, [&](Cell cell) { cells.add(cell); },
            [&](int part, bool inside) { cells.add(signature(part), inside); });
        if (inside_itself) cells.add(cells, true);
    }

    // Visits the cells that others gave to a component, and its proper parts. True if it lies inside itself.
    template <class Given, class Part>
    bool gather(Span<int> component, Given given, Part proper) const {
        bool inside_itself = false;
        for (int node : component) {
            for (Cell cell : given_[node]) given(cell);
            for (auto [part, inside] : parts_[node]) {
                inside_itself |= inside && group_[part] == group_[node];
                if (group_[part] != group_[node]) proper(part, inside);
            }
        }
        return inside_itself;
    }

    void label_intervals() {
        auto given = [&](Cell cell) { found_[cell.side].push_back({cell.pair, cell.pair + 1}); };
        auto proper = [&](int part, bool inside) {
            for (int side : {0, 1})
                for (int flip = 0; flip <= int(inside); ++flip)
                    for (Run run : runs_[2 * group_[part] + side]) found_[side ^ flip].push_back(run);
        };
        const int* const end = finished_.data() + finished_.size();
        for (const int *first = finished_.data(), *last; first != end; first = last) {
            last = std::find_if(first, end, [&](int node) { return group_[node] != group_[*first]; });
            found_[0].push_back({own_[*first], last == end ? pairs() : own_[*last]});
            if (gather({first, last}, given, proper)) {
                found_[0].insert(found_[0].end(), found_[1].begin(), found_[1].end());
                found_[1] = found_[0];
            }
            for (int side : {0, 1}) runs_.add(found_[side]);
        }
    }

    Lists<Neighbour> parts_, wholes_, contacts_;
    Lists<Cell> given_;             // By node: its cells in the pairs that others have numbered.
    std::vector<int> own_, group_;  // By node: its own pair, and its component.
    std::vector<Origin> origins_;   // By pair.
    std::vector<int> finished_;     // The nodes, component by component.

    std::vector<Signature> signatures_;  // By component.
    RunSets runs_;                       // By component and side.
    std::vector<Run> found_[2];
    std::vector<int> came_from_, queue_;
    size_t effort_ = 0;
};

}  // namespace closure
