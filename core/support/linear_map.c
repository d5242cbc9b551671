#include "core/support/linear_map.h"

void linear_map_apply(const LinearMap *map) {
    for (const Assignment *a = map->assignments; a < map->assignments + map->count; a++) {
        double sum = 0;
        for (size_t n = 0; n < MOST_PARTIALS && a->partials[n].of; n++)
            sum += a->partials[n].factor * *a->partials[n].of;
        *a->to = sum;
    }
}

void linear_map_transpose(const LinearMap *map) {
    for (size_t k = map->count; k-- > 0;) {
        const Assignment *a = &map->assignments[k];
        const double sensitivity = *a->to;
        *a->to = 0;
        for (size_t n = 0; n < MOST_PARTIALS && a->partials[n].of; n++)
            *a->partials[n].of += a->partials[n].factor * sensitivity;
    }
}
