title  What a cluster's fence agent relies on

# fence_scsi and fence_mpath register each node's key on each of its paths, and one node takes a
# reservation of type 5 (Write Exclusive, Registrants Only). To fence a node they send PREEMPT AND
# ABORT for its key, and then READ KEYS and READ RESERVATION to see that it has worked.

# They report success once the key is gone and a reservation is still there.
require  preempt-abort.removes-keys
require  preempt-abort.takes-reservation

# The cluster then takes over the node's data. So the node's commands must be gone, no write of
# theirs may land later, and no new one may get in.
require  preempt-abort.aborts
require  abort.write-stays-out  in preempt-abort
require  preempt-abort.fences

# When two nodes fence each other, the one that has lost its key must fail.
require  preempt.needs-registration

# The other nodes go on with their work meanwhile, and also when fence_scsi takes a node back in:
# if its key is still there, it sends a plain PREEMPT to drop the stale registrations.
require  preempt-abort.spares-others
require  preempt.aborts-nothing

# The agents register a node as it joins, and not again. The keys and the reservation must
# outlast any node's error recovery, and the loss of any path.
require  lu-reset.keeps-persistent
require  nexus-loss.keeps-persistent

# fence_scsi sends one TEST UNIT READY before each command, to clear a unit attention.
if-supported  unit-attention.cleared

# The unit neither hangs nor drops its connections.
require  command.ends, tmf.answered, unit.keeps-connection
