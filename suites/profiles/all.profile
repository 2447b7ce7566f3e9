title  Every rule, wherever the unit has the feature

include  core
include  fencing
include  recovery
include  windows-cluster

if-supported  *  or-hidden
