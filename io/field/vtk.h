/* A field for ParaView, on a rectilinear grid: velocity, vorticity, pressure and lambda2. */
#pragma once

#include "core/state/volume.h"

typedef enum { VTK_LEGACY, VTK_XML } VtkForm;

/* pressure is [y][z][x], or NULL to leave it out. */
Status vtk_write(const char *path, VtkForm form, const Volume *velocity, const double *pressure,
                 double time);
