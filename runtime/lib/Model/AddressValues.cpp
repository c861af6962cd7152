#include "ppl/Runtime/Model/AddressValues.h"

#include "ppl/Runtime/Model/BoundModel.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <utility>

namespace ppl::runtime {

static Value convert(Value value, ScalarType scalar) {
  if (value.type.scalar == scalar)
    return value;
  if (value.type.scalar == ScalarType::Int)
    value.reals.assign(value.ints.begin(), value.ints.end());
  else
    std::ranges::transform(value.reals, std::back_inserter(value.ints),
                           asOutcome);
  value.type.scalar = scalar;
  return value;
}

void AddressValues::add(const std::vector<AddressValue> &values,
                        const Description &description, TextPool &texts) {
  covered.resize(description.statements.size());
  for (const auto &[address, value, place] : values) {
    Entry &entry = entries.emplace_back();
    entry.address = texts.intern(address);
    entry.place = place;
    // R writes one number and an array of one alike.
    bool isSingle = value.ints.size() + value.reals.size() == 1;
    for (unsigned rank : {0, 1}) {
      if (value.type.rank > 1 || (rank != value.type.rank && !isSingle))
        continue;
      Value shaped = value;
      if (rank != std::exchange(shaped.type.rank, rank))
        shaped.lengths.assign(rank, {1});
      entry.forms[rank] = {
          materialise(convert(shaped, ScalarType::Int), arena, texts),
          materialise(convert(shaped, ScalarType::Real), arena, texts)};
    }
    if (!byAddress.emplace(entry.address, &entry).second)
      throw Error(place, concat("'", address, "' is given a value twice"));

    AddressPattern text = AddressPattern::literal(address);
    for (size_t index = 0; index < covered.size(); ++index) {
      const Statement &statement = description.statements[index];
      if (!covered[index] && statement.kind == Statement::Kind::Latent)
        covered[index] = statement.address.overlaps(text);
    }
  }
}

std::optional<Word> AddressValues::find(const Text *address,
                                        const Statement &statement) const {
  auto found = byAddress.find(address);
  if (found == byAddress.end())
    return std::nullopt;
  const Entry &entry = *found->second;
  if (!entry.isMet.load(std::memory_order_relaxed))
    entry.isMet.store(true, std::memory_order_relaxed);
  const auto &form = entry.forms[statement.type.rank];
  if (!form)
    throw Error(entry.place,
                concat("'", address->chars, "' is drawn from ",
                       statement.distribution->signature.name, ", so it needs ",
                       statement.type.rank ? "an array of numbers" : "a number",
                       ", which this is not"));
  return (*form)[statement.type.scalar == ScalarType::Real];
}

std::vector<bool> AddressValues::listMet() const {
  std::vector<bool> met;
  for (const Entry &entry : entries)
    met.push_back(entry.isMet);
  return met;
}

void AddressValues::addMet(const std::vector<bool> &met) const {
  for (size_t index = 0; index < met.size(); ++index)
    if (met[index])
      entries.at(index).isMet = true;
}

/// Why an address might not have been met.
static std::string hintFor(const std::string &address,
                           const Description &description) {
  std::vector<std::string> known;
  for (const Statement &statement : description.statements) {
    if (statement.kind == Statement::Kind::Observed &&
        statement.address.overlaps(AddressPattern::literal(address)))
      return "; 'observed=' in the model takes precedence";
    if (statement.kind == Statement::Kind::Latent)
      known.push_back(statement.address.str());
  }
  std::optional<std::string> nearest = nearestName(address, known);
  return nearest && nearest != address
             ? concat("; did you mean '", *nearest, "'?")
             : "";
}

std::optional<Diagnostic>
AddressValues::unmet(const Description &description) const {
  constexpr size_t mostShown = 10;
  std::optional<Diagnostic> warning;
  size_t count = 0;
  for (const Entry &entry : entries) {
    if (entry.isMet || ++count > mostShown)
      continue;
    const std::string &address = entry.address->chars;
    std::string message =
        concat("no execution drew the address '", address,
               "', so its value was not used", hintFor(address, description));
    if (warning)
      warning->notes.push_back({entry.place, message});
    else
      warning = {entry.place, message};
  }
  if (count > mostShown)
    warning->notes.push_back({{}, concat("and ", count - mostShown, " more")});
  return warning;
}

} // namespace ppl::runtime
