#include "io/table/profile.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static Profile profile;

static Status read_text(const char *text) {
    return profile_read(scratch_pool(), scratch_write("p.txt", text), &profile);
}

/* Each has the layout of a published database, with made-up numbers. */
TEST(published_layouts_are_known_by_their_headers) {
    assert_ok(
        read_text("# Re_tau = 180\n#--End--\n#\n# ny = 5, Re = 180\n#\n"
                  "#  y  y+  Umean  dUmean/dy\n#\n 0 0 0 200\n 0.01 2 1.99 198\n 1 200 18 0\n"));
    assert_true(profile.rows == 3 && profile.lines[2] == 10 && profile.u_plus[2] == 18);
    assert_true(profile.re_tau == 200 && !profile.uu && !profile.uv);

    assert_ok(read_text("# y y+ R_uu R_vv R_ww R_uv R_uw\n0 0 0 0 0 0 0\n.5 90 4 2 3 -.5 9\n"));
    assert_true(!profile.u_plus && profile.uu[1] == 4 && profile.vv[1] == 2 && profile.ww[1] == 3);
    assert_true(profile.uv[1] == -0.5);

    assert_ok(read_text("% ny = 2, Re_{\\tau} = 944\n%\nCAUTION: these are early results.\n"
                        "%  y/h y+ U+ u'+ v'+ w'+ -Om_z+ uv'+ p'\n% -------\n"
                        "0 0 0 0 0 0 1 0 2\n0.5 450 21 2 3 4 0.01 -0.5 1\n"));
    assert_true(profile.re_tau == 900 && profile.uu[1] == 4 && profile.vv[1] == 9);
    assert_true(profile.ww[1] == 16 && profile.uv[1] == -0.5 && profile.u_plus[1] == 21);

    assert_ok(read_text("% U : the mean speed\n% y/delta  y^+  U  dU/dy  W\n%----\n"
                        "0 0 0 1 0\n0.001 1 1 1 0\n0.9 900 22 0 0\n"));
    assert_true(profile.re_tau == 1000 && profile.u_plus[2] == 22);

    assert_ok(read_text("%% Profiles:\n% y/\\delta_{99} y+ U+ urms+ uv+ pu+ V+\n"
                        "0 0 0 0 -0.0 0 0\n2 2400 26 0.5 -0.1 7 8\n"));
    assert_true(profile.re_tau == 1200 && profile.uu[1] == 0.25 && profile.uv[1] == -0.1);
}

TEST(a_plain_table_may_fall_and_lack_columns) {
    assert_ok(read_text("Y Plus;remark;u_rms;uu;-uv\n100;top;3;8;0.5\n10;;1;2;0.25\n"));
    assert_true(!profile.y && isnan(profile.re_tau) && profile.y_plus[0] == 10);
    assert_true(profile.lines[0] == 3 && profile.uu[1] == 8 && profile.uv[0] == -0.25);
}

TEST(the_numbers_can_stand_for_a_header) {
    assert_ok(read_text("# my data\n0 0\n1 0.99\n100 16\n"));
    assert_true(!profile.y && profile.y_plus[2] == 100 && profile.u_plus[2] == 16);
    assert_ok(read_text("0.5,100,16\n0.005,1,0.99\n"));
    assert_true(profile.re_tau == 200 && profile.u_plus[1] == 16);
}

TEST(what_is_ambiguous_is_refused) {
    const char *const bad[][2] = {
        {"0 0\n0.01 0.1\n1 1.2\n", "name the columns in a first row"},
        {"0 0 0\n1 1 0.4\n100 16 2\n", "do not show what its 3 columns are"},
        {"0 0 0 0\n0.005 1 1 0.4\n0.5 100 16 2\n", "do not show what its 4 columns are"},
        {"y,U\n0,0\n1,1.2\n", "name it u_plus"},
        {"y+,U\n0,0\n1,0.05\n100,1\n", "name it u_plus"},
        {"z,u_plus\n0,0\n1,18\n", "distance from the wall; name the columns"},
        {"y,k\n0,0\n1,18\n", "Its header has: y, k"},
        {"y+,y_plus,uv\n0,0,0\n1,1,0\n", "y+ and y_plus mean the same"},
        {"y,uv\n-1,0\n0,0\n", "p.txt:2: y is negative"},
        {"y,uv\n0,0\n1,0\n0.5,0\n", "p.txt:4: y repeats or turns back"},
        {"y,y+,uv\n0.5,10,0\n1,100,0\n", "p.txt:2: y+ is not in proportion"},
        {"y,uv\n0,0\n1,x\n", "p.txt:3: \"x\" in column uv"},
        {"y,uv\n0,0\n", "two or more"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_fails(read_text(bad[i][0]), STATUS_BAD_INPUT, bad[i][1]);
}

TEST(a_tecplot_zone_is_chosen_by_title_or_number) {
    const char *path = scratch_write(
        "zones.dat", "# remark\nTITLE = \"two\"\nVARIABLES = \"y\",\"U, mean\"\n\"k\"\n"
                     "ZONE T=\"Case A1 (t=3)\"\n I=2, J=1\n DT=(DOUBLE DOUBLE)\n"
                     "0 1 2\n3 4 5\nzone, t=\"Case B1\"\n6, 7, 8\n"
                     "ZONE T=C, F=BLOCK\n1 2 3\n");
    Pool *pool = scratch_pool();
    Table table;
    assert_ok(table_read_zone(pool, path, "a1", &table));
    assert_true(table.rows == 2 && table.lines[1] == 9 && table_find(&table, "U, mean")[1] == 4);
    assert_ok(table_read_zone(pool, path, "2", &table));
    assert_true(table.rows == 1 && table.lines[0] == 11 && table_find(&table, "k")[0] == 8);
    assert_fails(table_read_zone(pool, path, "C", &table), STATUS_BAD_INPUT, "DATAPACKING=POINT");
    assert_fails(table_read_zone(pool, path, "Case", &table), STATUS_BAD_INPUT, "no single zone");
    assert_fails(table_read(pool, path, &table), STATUS_BAD_INPUT, "2 \"Case B1\", 3 \"C\"");
    assert_ok(read_text("variables=y+,U+\n1 1\n100 16\n"));
    assert_true(profile.u_plus[1] == 16);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(published_layouts_are_known_by_their_headers),
        cmocka_unit_test(a_plain_table_may_fall_and_lack_columns),
        cmocka_unit_test(the_numbers_can_stand_for_a_header),
        cmocka_unit_test(what_is_ambiguous_is_refused),
        cmocka_unit_test(a_tecplot_zone_is_chosen_by_title_or_number),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
