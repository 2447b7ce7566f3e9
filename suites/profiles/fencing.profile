title  What a cluster's fence agent relies on

# fence_scsi and fence_mpath register each node's key on each of its paths, and one node takes a
# reservation of type 5 (Write Exclusive, Registrants Only). To fence a node they send PREEMPT AND
# ABORT for its key, and then READ KEYS and READ RESERVATION to see that it has worked.

# The keys and the reservation are real, and no other registrant can end the reservation or take it.
require  reservation.registers, reservation.unregisters, reservation.reserves
require  reservation.outlasts-others, reservation.one-holder, reservation.needs-key

# They report success once the key is gone and a reservation is still there.
require  preempt-abort.removes-keys
require  preempt-abort.takes-reservation

# The cluster then takes over the node's data. So the node's commands must be gone, no write of
# theirs may land later, and no new one may get in.
require  preempt-abort.aborts  or-unobservable
require  abort.write-stays-out
require  preempt-abort.fences

# That must hold each time, with full queues, and for whatever the node sends afterwards.
require  preempt-abort.fences   in load/fence-holder,load/fence-bystander  rounds 300  "fences under load"
require  abort.write-stays-out  in load/fence-holder,load/fence-bystander  rounds 300  "fences under load"
require  abort.write-stays-out  in load/fence-late  rounds 1

# A fault may be rare in just one of the ways in which a cluster fences.
require  preempt-abort.fences  in load/fence-registrant,load/fence-types  rounds 300  "fences of a mere registrant, or under another type"
require  preempt-abort.fences  in load/fence-cut-off*,load/fence-logged-out*,load/fence-idle  rounds 300  "fences of a node that is idle or gone"
require  preempt-abort.fences  in load/fence-new-login,load/fence-*-reset  rounds 300  "fences that a login or a reset followed"
if-three-paths  preempt-abort.fences  in load/fence-two-*  rounds 300  "fences of a node with two paths"

# A host that has never registered stays out, and each path of a node has its own registration.
require  reservation.keeps-out  in load/stranger
require  reservation.each-path

# When two nodes fence each other, the one that has lost its key must fail.
require  preempt.needs-registration
require  preempt-abort.removes-keys  in load/*-crossed  rounds 300  "crossed fences"

# The other nodes go on with their work meanwhile, and also when fence_scsi takes a node back in:
# if its key is still there, it sends a plain PREEMPT to drop the stale registrations.
require  preempt-abort.spares-others  in load/fence-registrant,load/fence-bystander  rounds 300  "fences beside other work"
require  preempt.aborts-nothing       in load/preempt       rounds 300  "plain preempts under load"

# The agents register a node as it joins, and not again. The keys and the reservation must
# outlast any node's error recovery, and the loss of any path.
require       lu-reset.keeps-persistent    in load/lu-reset  rounds 300  "resets under load"
require       nexus-loss.keeps-persistent
require       nexus-loss.keeps-persistent  in load/connection-lost*  or-unobservable  rounds 300  "lost connections"
require       nexus-loss.keeps-persistent  in load/return-late       or-unobservable
if-supported  target-reset.keeps-persistent  in target-reset/warm-*  or-hidden

# An array must keep them when another controller takes over. This counts only with --event failover.
if-supported  failover.*

# fence_scsi sends one TEST UNIT READY before each command, to clear a unit attention.
if-supported  unit-attention.cleared

# The medium is sound to begin with, and aborts use nothing up.
require  medium.keeps-writes    in load/steady
require  medium.keeps-writes    in load/mixed
require  abort.frees-resources

# The unit neither hangs nor drops its connections.
require  command.ends, tmf.answered, unit.keeps-connection
