#include "engine/simplify/simplify.hpp"

#include <deque>
#include <utility>

namespace gmfolio::engine {
namespace {

// From the values that are left to the values before.
class Restriction final : public Lift {
public:
    Restriction(std::shared_ptr<const Lift> earlier, Lists kept, std::vector<Variable> renamed)
        : Lift(std::move(earlier)), kept_(std::move(kept)), renamed_(std::move(renamed)) {}

private:
    Assignment undo(const Assignment& values) const override {
        Assignment source(renamed_.size());
        for (std::size_t x = 0; x < source.size(); ++x)
            source[x] = kept_[x][renamed_[x] < 0 ? 0 : values[renamed_[x]]];
        return source;
    }

    Lists kept_;
    std::vector<Variable> renamed_; // -1 for a variable with one value left
};

// `problem` has a finite entry in every unary table.
bool restrict_values(Stage& stage, Control& control) {
    Problem& problem = stage.problem;
    Lists kept(problem.size(), [&](auto put) {
        for (Variable x = 0; x < problem.size(); ++x)
            for (Value a = 0; a < problem.domains[x]; ++a)
                if (problem.tables[x].costs[a] < infinite) put(x, a);
    });
    std::vector<Value> domains;
    std::vector<Variable> renamed(problem.size(), -1);
    for (Variable x = 0; x < problem.size(); ++x) {
        if (kept[x].size() == 1) continue;
        renamed[x] = domains.size();
        domains.push_back(kept[x].size());
    }
    if (domains == problem.domains) return false;

    std::vector<std::uint32_t> positions;
    for (Table& table : problem.tables) {
        if (std::ranges::any_of(table.scope, [&](Variable x) {
                return std::ssize(kept[x]) < problem.domains[x];
            })) {
            positions.assign(1, 0);
            for (const Variable x : table.scope) {
                const std::size_t count = positions.size(), width = kept[x].size();
                positions.resize(count * width);
                for (std::size_t i = count; i-- > 0;) {
                    const std::uint32_t base = positions[i] * problem.domains[x];
                    for (std::size_t a = 0; a < width; ++a)
                        positions[i * width + a] = base + kept[x][a];
                }
            }
            std::vector<Cost> costs(positions.size());
            for (std::size_t i = 0; i < costs.size(); ++i) costs[i] = table.costs[positions[i]];
            table.costs = std::move(costs);
        }
        for (Variable& x : table.scope) x = renamed[x];
        std::erase(table.scope, -1);
        control.spend(40 + 3 * table.costs.size());
    }
    // The unary tables of the variables that stay move to the front, in order.
    for (Variable x = 0; x < problem.size(); ++x)
        if (renamed[x] >= 0 && renamed[x] != x)
            std::swap(problem.tables[x], problem.tables[renamed[x]]);
    problem.domains = std::move(domains);
    stage.lift = std::make_shared<Restriction>(stage.lift, std::move(kept), std::move(renamed));
    return true;
}

// Gives each eliminated variable its best value, the last eliminated first.
class BackSubstitution final : public Lift {
public:
    struct Step {
        Variable x;
        std::size_t first_neighbour, neighbours, first_choice;
    };

    using Lift::Lift;

    std::vector<Value> domains;
    std::vector<Step> steps;
    Scope neighbours;
    std::vector<Value> choices; // for each step, a table over its neighbours

private:
    Assignment undo(const Assignment& reduced) const override {
        Assignment values = reduced;
        for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
            std::size_t at = 0;
            for (const Variable y :
                 std::span(neighbours).subspan(step->first_neighbour, step->neighbours))
                at = at * domains[y] + values[y];
            values[step->x] = choices[step->first_choice + at];
        }
        return values;
    }
};

// An eliminated variable stays behind with only its value 0 allowed, for restrict_values to drop.
class Eliminator {
public:
    Eliminator(Stage& stage, Control& control)
        : problem_(stage.problem), control_(control),
          projector_(problem_.domains, largest_ceiling, control),
          lift_(std::make_shared<BackSubstitution>(stage.lift)), tables_of_(problem_.size()),
          degree_(problem_.size(), 0), queued_(problem_.size(), true) {
        lift_->domains = problem_.domains;
        for (std::size_t t = problem_.size(); t < problem_.tables.size(); ++t) attach(t);
        for (Variable x = 0; x < problem_.size(); ++x) queue_.push_back(x);
    }

    // None if nothing was eliminated.
    std::shared_ptr<const Lift> run() {
        for (; !queue_.empty(); queue_.pop_front()) {
            const Variable x = queue_.front();
            if (is_cheap(x))
                eliminate(x);
            else
                queued_[x] = false;
        }
        return lift_->steps.empty() ? nullptr : lift_;
    }

private:
    static constexpr int most_tables = 8;
    static constexpr double largest_joint = 1 << 17;

    void attach(int t) {
        for (const Variable y : problem_.tables[t].scope) {
            tables_of_[y].push_back(t);
            ++degree_[y];
        }
    }

    // Also leaves the variable's neighbours in `scope_`.
    bool is_cheap(Variable x) {
        control_.spend(30);
        if (degree_[x] > most_tables) return false;
        std::erase_if(tables_of_[x], [&](int t) { return problem_.tables[t].costs.empty(); });
        scope_.clear();
        double freed = 0;
        std::size_t widest = 0;
        for (const int t : tables_of_[x]) {
            const Table& table = problem_.tables[t];
            scope_.insert(scope_.end(), table.scope.begin(), table.scope.end());
            freed += table.costs.size();
            widest = std::max(widest, table.scope.size());
        }
        std::ranges::sort(scope_, std::greater{});
        scope_.erase(std::unique(scope_.begin(), scope_.end()), scope_.end());
        std::erase(scope_, x);
        control_.spend(40 * degree_[x]);
        const double size = tuple_space(scope_, problem_.domains);
        // Wider tables would weaken arc consistency.
        return size <= 2 * freed + 1 && scope_.size() <= std::max<std::size_t>(widest, 2) &&
               size * problem_.domains[x] <= std::max(largest_joint, freed);
    }

    void eliminate(Variable x) {
        Table sum{scope_, {}};
        sum.scope.insert(std::ranges::lower_bound(sum.scope, x, std::greater{}), x);
        sum.costs.resize(tuple_space(sum.scope, problem_.domains));
        inputs_.assign(1, problem_.tables[x].operand());
        for (const int t : tables_of_[x]) inputs_.push_back(problem_.tables[t].operand());
        projector_.project(inputs_, sum.scope, sum.costs.data());

        const std::size_t size = problem_.domains[x], stride = sum.stride(problem_.domains, x);
        Table result{scope_, std::vector<Cost>(sum.costs.size() / size)};
        lift_->steps.push_back({x, lift_->neighbours.size(), scope_.size(), lift_->choices.size()});
        lift_->neighbours.insert(lift_->neighbours.end(), scope_.begin(), scope_.end());
        for (std::size_t j = 0; j < result.costs.size(); ++j) {
            const Cost* row = sum.costs.data() + j / stride * stride * size + j % stride;
            std::size_t best = 0;
            for (std::size_t a = 1; a < size; ++a)
                best = row[a * stride] < row[best * stride] ? a : best;
            result.costs[j] = row[best * stride];
            lift_->choices.push_back(best);
        }
        control_.spend(300 + 2 * sum.costs.size());

        for (const int t : tables_of_[x]) {
            for (const Variable y : problem_.tables[t].scope) --degree_[y];
            problem_.tables[t] = {};
        }
        std::ranges::fill(problem_.tables[x].costs, infinite);
        problem_.tables[x].costs[0] = 0;
        insert(std::move(result));
        for (const Variable y : scope_)
            if (!std::exchange(queued_[y], true)) queue_.push_back(y);
    }

    void insert(Table table) {
        if (table.scope.empty()) {
            problem_.constant = add(problem_.constant, table.costs[0]);
            return;
        }
        Table* twin = table.scope.size() == 1 ? &problem_.tables[table.scope[0]] : nullptr;
        if (!twin) {
            const Variable sparsest =
                std::ranges::min(table.scope, {}, [&](Variable y) { return degree_[y]; });
            // Between two hubs the search is left to Problem::tidy.
            if (tables_of_[sparsest].size() <= 64)
                for (const int t : tables_of_[sparsest])
                    if (problem_.tables[t].scope == table.scope) twin = &problem_.tables[t];
        }
        if (twin) {
            std::ranges::transform(twin->costs, table.costs, twin->costs.begin(), add);
        } else {
            problem_.tables.push_back(std::move(table));
            attach(problem_.tables.size() - 1);
        }
    }

    Problem& problem_;
    Control& control_;
    Projector<Cost> projector_;
    std::shared_ptr<BackSubstitution> lift_;
    std::vector<std::vector<int>> tables_of_; // may still list tables that are gone
    std::vector<int> degree_;
    std::deque<Variable> queue_;
    std::vector<char> queued_; // stays set for an eliminated variable
    Scope scope_;
    std::vector<Operand<Cost>> inputs_;
};

bool restrict_and_tidy(Stage& stage, Cost top, Control& control) {
    if (stage.problem.constant >= top || !restrict_values(stage, control)) return false;
    stage.problem.tidy(top, control);
    return true;
}

} // namespace

bool shrink(Stage& stage, Cost top, bool keep_one, Control& control) {
    stage.problem.tidy(top, control);
    const bool restricted = restrict_and_tidy(stage, top, control);
    if (!keep_one || stage.problem.constant >= top) return restricted;
    auto lift = Eliminator(stage, control).run();
    if (!lift) return restricted;
    stage.lift = std::move(lift);
    stage.problem.tidy(top, control);
    restrict_and_tidy(stage, top, control);
    return true;
}

} // namespace gmfolio::engine
