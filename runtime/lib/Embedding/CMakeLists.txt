ppl_add_runtime_layer(Embedding
  SOURCES Context.cpp DrawBuilder.cpp Model.cpp Trace.cpp
  DEPENDS Inference)
