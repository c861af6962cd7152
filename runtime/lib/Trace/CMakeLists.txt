ppl_add_runtime_layer(Trace
  SOURCES ArrayPool.cpp ChangedElements.cpp Sites.cpp Trace.cpp UndoLog.cpp
  DEPENDS Execution)
