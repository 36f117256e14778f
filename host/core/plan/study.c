#include "host/core/plan/study.h"

static const Column weight_columns[] = {{"weight", 0, RATIO}, {0}};
const Detail weights_detail = {"weights", "part", TABLE_WEIGHTS, 1, weight_columns};

const Setting *study_setting(const Study *study, int slot) {
    for (int k = 0; k < study->setting_count; k++)
        if (study->settings[k].parameter->slot == slot)
            return &study->settings[k];
    return NULL;
}

void study_put(Arena *arena, Study *study, Setting setting) {
    Setting *settings = NEW(arena, Setting, study->setting_count + 1);
    int place = study->setting_count;
    for (int k = 0; k < study->setting_count; k++) {
        settings[k] = study->settings[k];
        place = settings[k].parameter->slot == setting.parameter->slot ? k : place;
    }
    settings[place] = setting;
    study->settings = settings;
    study->setting_count += place == study->setting_count;
}
