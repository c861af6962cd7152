// The form of the addresses that a statement can have.

#ifndef PPL_RUNTIME_SUPPORT_ADDRESSPATTERN_H
#define PPL_RUNTIME_SUPPORT_ADDRESSPATTERN_H

#include <string>
#include <string_view>
#include <vector>

namespace ppl::runtime {

/// Literal text with holes, such as `x_` followed by an int.
class AddressPattern {
public:
  enum class Kind { Literal, Int, AnyText, AnyLetter };
  struct Piece {
    Kind kind;
    std::string text;
  };

  static AddressPattern literal(std::string_view text);
  /// `*` is any text and `?` any letter.
  static AddressPattern glob(std::string_view glob);

  void addLiteral(std::string_view text);
  void addHole(Kind kind) { pieces.push_back({kind, {}}); }

  const std::vector<Piece> &getPieces() const { return pieces; }
  bool isLiteral() const;
  /// Whether the holes are ints that can be read back from the text.
  bool isInjective() const;
  /// Whether some text fits both patterns.
  bool overlaps(const AddressPattern &other) const;
  /// With `*` for each hole.
  std::string str() const;

private:
  std::vector<Piece> pieces;
};

/// Whether `text` fits `glob`, in which `*` is any text and `?` any letter.
bool matchesGlob(std::string_view glob, std::string_view text);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_ADDRESSPATTERN_H
