#include "Inputs.h"

#include "ppl/Runtime/Data/DataSet.h"

namespace ppl::runtime {

std::unique_ptr<BoundModel> bindInputs(const Description &description,
                                       const InputOptions &options) {
  DataSet data;
  for (const std::string &path : options.dataFiles)
    data.load(path);
  for (const std::string &assignment : options.assignments)
    data.set(assignment);
  auto model = std::make_unique<BoundModel>(description, data);
  model->limits = options.limits;
  for (const std::string &path : options.observationFiles)
    model->observations.add(readAddressFile(path), description, model->texts);
  return model;
}

} // namespace ppl::runtime
