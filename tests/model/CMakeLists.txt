orthant_add_test(model)
