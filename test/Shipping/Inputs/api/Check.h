// What the tests of the embedding interface share.

#ifndef PPL_TEST_SHIPPING_INPUTS_API_CHECK_H
#define PPL_TEST_SHIPPING_INPUTS_API_CHECK_H

#include <ppl/Runtime/Embedding/Model.h>

#include <gtest/gtest.h>

extern "C" const ppl::embedding::CompiledModel ppl_model_counts, ppl_model_echo,
    ppl_model_shapes;

template <typename T>
testing::AssertionResult fails(const ppl::embedding::Result<T> &result,
                               const char *words) {
  std::string text = result ? "no error" : result.error().render("error");
  return testing::AssertionResult(text.find(words) != text.npos) << text;
}

#endif // PPL_TEST_SHIPPING_INPUTS_API_CHECK_H
