#include "cli/prediction.h"

#include "cli/feedback.h"

static Needs command_needs(Case *c, CaseCommand command) {
    if (command == COMMAND_RUN)
        feedback_fill_kind(c);
    return (Needs){.marches = command != COMMAND_RICCATI,
                   .adjoint = command != COMMAND_RUN && command != COMMAND_RICCATI,
                   .gains = command == COMMAND_COMPARE || command == COMMAND_RICCATI ||
                            (command == COMMAND_RUN && c->feedback.kind == FEEDBACK_RICCATI)};
}

Status predict_room(Pool *pool, Case *c, CaseCommand command, const char *folder,
                    Prediction *prediction) {
    *prediction = (Prediction){0};
    if (command > COMMAND_RICCATI)
        return STATUS_OK;
    TRY(team_agree(plan_new(pool, c, command_needs(c, command), folder, &prediction->plan)));
    prediction->memory = prediction->plan.memory;
    prediction->least_memory = prediction->plan.least_memory;
    return STATUS_OK;
}
