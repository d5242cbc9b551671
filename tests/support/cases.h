/* Small case files for the program's tests. None draws figures.
 *   channel.ini    nonlinear oblique waves and noise, 8 x 17 x 6, 40 steps, with a control
 *   actuators.ini  a like flow under an actuator of each kind, with parameters and sensors
 *   viscous.ini    a viscous laminar channel, with nothing else
 *   mode.ini       the least stable mode of the channel at Re = 7500, with a control
 *   crossflow.ini  the cross-flow mode of a parallel swept layer, with a control
 *   blasius.ini    an undisturbed growing layer, 500 long
 *   swept.ini      a short, strongly forced, swept growing layer with both windows */
#pragma once

/* A group set-up for cmocka: writes them into the scratch folder. */
int write_cases(void **fixture);
