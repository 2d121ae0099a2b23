// How the conflicts are shared between the two search modes.
//
// A refutation is the further off, the higher the LBD of what REFUTE learns. A model is the nearer, the more of the
// variables SATISFY assigns without a conflict. Both signs raise the odds on SATISFY in the next round. Guesses that
// break much lower them. One that breaks little says nothing, since so it is with small inputs that have no model.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace order {

enum Mode { REFUTE, SATISFY };

class Modes {
public:
    // `bias` multiplies the odds.
    explicit Modes(double bias) : bias_(bias) {}

    void count_conflict(Mode mode, int lbd) {
        --left_;
        if (mode == REFUTE) lbd_ += (lbd - lbd_) / double(std::min(++refuting_, LBD_WINDOW));
    }

    void count_guess(int broken) { broken_ += (broken - broken_) / ++guesses_; }

    bool is_over() const { return left_ <= 0; }

    // `reached` is the share of the variables that SATISFY has lately assigned, or 0 before its first turn.
    void begin(Mode mode, double reached) {
        rounds_ += mode == REFUTE;
        const double near = reached > 0 ? std::min(reached, MOST_REACHED) : MOST_REACHED;
        const double doubt = std::pow(std::max(broken_ / FEW_BROKEN, 1.0), 4);
        const double hope = std::pow(lbd_ / EVEN_LBD, 6) * std::pow(near / EVEN_REACHED, 8) / doubt;
        const double odds = bias_ * std::clamp(hope, 1 / MOST_ODDS, MOST_ODDS);
        left_ = std::int64_t(ROUND * std::sqrt(double(rounds_)) * (mode == SATISFY ? odds : 1) / (1 + odds));
    }

private:
    static constexpr double ROUND = 1000, MOST_ODDS = 12, EVEN_LBD = 19, EVEN_REACHED = 0.5, MOST_REACHED = 0.6;
    static constexpr double FEW_BROKEN = 8;
    static constexpr std::int64_t FIRST_CONFLICTS = 200, LBD_WINDOW = 1000;

    double bias_, lbd_ = 0, broken_ = 0, guesses_ = 0;
    std::int64_t left_ = FIRST_CONFLICTS, refuting_ = 0, rounds_ = 1;
};

}  // namespace order
