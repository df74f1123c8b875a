_target_: operators.mutation.ThreeCaseMutation
