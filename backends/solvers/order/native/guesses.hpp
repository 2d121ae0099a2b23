// When to ask for a guess: values for the points that nearly satisfy the input, and give SATISFY its target phases.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace order {

struct Guess {
    std::vector<std::int64_t> values;
    int broken;  // How many parts of the input they break.
};

// Gives another guess for each seed, or none if it has no good one.
using Guesser = std::function<std::optional<Guess>(std::uint64_t)>;

class Guesses {
public:
    // Searches with different seeds get different guesses.
    Guesses(Guesser guesser, int variables, int points, unsigned seed)
        : guesser_(std::move(guesser)),
          seed_(std::uint64_t{seed} << 32),
          first_(COST * variables / std::max(points, 1)),
          interval_(INTERVAL * variables) {}

    // In SATISFY.
    void count_conflict() { --left_; }

    // The first is due when the search has cost about as much as a guess does, so that easy inputs need none.
    std::optional<Guess> take_if_due(std::uint64_t assignments) {
        if (!guesser_ || left_ > 0 || double(assignments) < first_) return std::nullopt;
        std::optional<Guess> guess = guesser_(seed_++);
        if (!guess) guesser_ = nullptr;
        left_ = std::int64_t(interval_);
        interval_ *= GROWTH;
        return guess;
    }

private:
    // A guess costs so much for each variable, where an assignment costs 1 for each point.
    static constexpr double COST = 24000;
    // The conflicts between two guesses, for each variable, and how they grow.
    static constexpr double INTERVAL = 0.25, GROWTH = 1.1;

    Guesser guesser_;
    std::uint64_t seed_;
    double first_, interval_;
    std::int64_t left_ = 0;
};

}  // namespace order
