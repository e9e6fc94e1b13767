! Included by the programs beside it.
subroutine succeeds(status)
  integer, intent(in) :: status
  if (status == shiftless_success) return
  print *, shiftless_last_error()
  error stop
end subroutine
